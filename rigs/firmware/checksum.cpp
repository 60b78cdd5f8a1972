#include "checksum.h"
#include <Arduino.h>

namespace {

constexpr uint32_t divide(uint32_t bits, uint8_t rounds = 8) {
  return rounds == 0 ? bits : divide((bits >> 1) ^ (bits & 1 ? 0xEDB88320UL : 0), rounds - 1);
}

#define FOUR(n) divide(n), divide(n + 1), divide(n + 2), divide(n + 3)
#define SIXTEEN(n) FOUR(n), FOUR(n + 4), FOUR(n + 8), FOUR(n + 12)
#define SIXTY_FOUR(n) SIXTEEN(n), SIXTEEN(n + 16), SIXTEEN(n + 32), SIXTEEN(n + 48)
const uint32_t TABLE[256] PROGMEM = {SIXTY_FOUR(0), SIXTY_FOUR(64), SIXTY_FOUR(128), SIXTY_FOUR(192)};

}  // namespace

uint32_t checksum(const uint8_t* bytes, uint16_t length, uint32_t soFar) {
  uint32_t crc = ~soFar;
  for (const uint8_t* end = bytes + length; bytes != end; bytes++) {
    crc = pgm_read_dword(&TABLE[uint8_t(uint8_t(crc) ^ *bytes)]) ^ (crc >> 8);
  }
  return ~crc;
}
