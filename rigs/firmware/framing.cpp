#include "framing.h"
#include <Arduino.h>
#include "bytes.h"
#include "checksum.h"

namespace framing {
namespace {

const uint8_t END = 0xC0, ESCAPE = 0xDB, ESCAPED_END = 0xDC, ESCAPED_ESCAPE = 0xDD;
const uint8_t HEAD_BYTES = 3, CRC_BYTES = 4;

uint8_t inbox[HEAD_BYTES + REQUEST_BYTES + CRC_BYTES];
uint16_t filled;
bool escaping, spoiled;

Arrival finish(Frame& frame) {
  const uint16_t length = filled;
  const bool broken = spoiled || escaping || length < HEAD_BYTES + CRC_BYTES;
  filled = 0;
  escaping = spoiled = false;
  if (broken || checksum(inbox, length - CRC_BYTES) != load<uint32_t>(inbox + length - CRC_BYTES)) {
    return Arrival::Damaged;
  }
  frame = {Message(inbox[0]), load<uint16_t>(inbox + 1), inbox + HEAD_BYTES, uint16_t(length - HEAD_BYTES - CRC_BYTES)};
  return Arrival::Whole;
}

// USB boards send a packet for each write, so bytes go out in blocks.
void sendEscaped(const uint8_t* bytes, uint16_t length) {
  const uint8_t* plain = bytes;
  for (const uint8_t* end = bytes + length; bytes != end; bytes++) {
    if (*bytes != END && *bytes != ESCAPE) continue;
    const uint8_t pair[] = {ESCAPE, *bytes == END ? ESCAPED_END : ESCAPED_ESCAPE};
    Serial.write(plain, bytes - plain);
    Serial.write(pair, sizeof pair);
    plain = bytes + 1;
  }
  Serial.write(plain, bytes - plain);
}

}  // namespace

Arrival receive(Frame& frame) {
  for (int next; (next = Serial.read()) >= 0;) {
    uint8_t value = next;
    if (value == END) {
      if (filled > 0 || escaping || spoiled) return finish(frame);
      continue;
    }
    if (escaping) {
      escaping = false;
      spoiled |= value != ESCAPED_END && value != ESCAPED_ESCAPE;
      value = value == ESCAPED_END ? END : ESCAPE;
    } else if (value == ESCAPE) {
      escaping = true;
      continue;
    }
    if (filled < sizeof inbox) inbox[filled++] = value;
    else spoiled = true;
  }
  return Arrival::Nothing;
}

void send(const Frame& frame) {
  uint8_t head[HEAD_BYTES] = {uint8_t(frame.type)}, crc[CRC_BYTES];
  store(head + 1, frame.sequence);
  store(crc, checksum(frame.body, frame.length, checksum(head, HEAD_BYTES)));
  // With two ENDs, the loss of one does not leave the host waiting.
  const uint8_t ends[] = {END, END};
  Serial.write(ends, 1);
  sendEscaped(head, HEAD_BYTES);
  sendEscaped(frame.body, frame.length);
  sendEscaped(crc, CRC_BYTES);
  Serial.write(ends, 2);
}

}  // namespace framing
