#include "data.h"
#include "bus.h"
#include "bytes.h"
#include "checksum.h"

namespace data {
namespace {

// Eight bits from a pair of bytes that has been shifted left by five.
inline __attribute__((always_inline)) uint8_t up5(uint8_t high, uint8_t low) {
  return uint8_t(high << 5) | uint8_t(low >> 3);
}

bool isUniform(const uint8_t* bytes, uint16_t length) {
  const uint8_t first = *bytes;
  for (const uint8_t* end = bytes + length; bytes != end;) {
    if (*bytes++ != first) return false;
  }
  return true;
}

}  // namespace

void fill(Pattern pattern, const uint8_t* seed, uint16_t length) {
  uint8_t a = seed[0], b = seed[1], c = seed[2], d = seed[3];
  if (pattern == Pattern::Constant) {
    while (length-- > 0) bus::exchange(a);
    return;
  }
  const uint8_t flip = pattern == Pattern::InvertedXorshift ? 0xFF : 0;
  for (; length > 0; length -= length < 4 ? length : 4) {
    bus::exchange(a ^ flip);
    if (length > 1) bus::exchange(b ^ flip);
    if (length > 2) bus::exchange(c ^ flip);
    if (length > 3) bus::exchange(d ^ flip);
    // Xorshift32 (13, 17, 5) byte by byte: an 8-bit processor shifts a long word one bit at a time.
    d ^= up5(c, b), c ^= up5(b, a), b ^= up5(a, 0);
    a ^= uint8_t(c >> 1) | uint8_t(d << 7), b ^= d >> 1;
    d ^= up5(d, c), c ^= up5(c, b), b ^= up5(b, a), a ^= up5(a, 0);
  }
}

uint8_t* read(uint8_t* out, uint16_t length, const uint8_t* crc) {
  uint8_t* bytes = out + 1;
  bus::receive(bytes, length);
  if (isUniform(bytes, length)) return store(out, Chunk::Uniform) + 1;
  // Bytes that do not match are kept. Reading them again could hide a bit that fails only now and then.
  if (crc && checksum(bytes, length) == load<uint32_t>(crc)) return store(out, Chunk::Matched);
  return store(out, Chunk::Raw) + length;
}

}  // namespace data
