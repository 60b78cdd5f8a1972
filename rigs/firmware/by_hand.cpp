#include "by_hand.h"
#include "board.h"
#include "lines.h"

namespace by_hand {
namespace {

bool idleHigh;
uint16_t halfPeriodUs;
uint8_t width = 1;
// Whether the board has let go of SI, and whether it has taken SO.
bool siReleased, soDriven;

void pause() {
  if (halfPeriodUs > 0) delayMicroseconds(halfPeriodUs);
}

void fall() {
  digitalWrite(SCK, LOW);
}

void rise() {
  pause();
  digitalWrite(SCK, HIGH);
  pause();
}

void sendWide(uint8_t sent) {
  if (!soDriven) pinMode(MISO, OUTPUT);
  soDriven = true;
  for (uint8_t left = 8; left > 0; left -= width, sent <<= width) {
    const uint8_t levels = width == 4 ? sent >> 4 : sent >> 6;
    fall();
    digitalWrite(MOSI, levels & 1 ? HIGH : LOW);
    digitalWrite(MISO, levels & 2 ? HIGH : LOW);
    if (width == 4) lines::writeQuad(levels);
    rise();
  }
}

void releaseSo() {
  if (soDriven) pinMode(MISO, INPUT);
  soDriven = false;
}

uint8_t receiveWide() {
  if (!siReleased) {
    pinMode(MOSI, INPUT);
    releaseSo();
    if (width == 4) lines::writeQuad(0xF);
    siReleased = true;
  }
  uint8_t received = 0;
  for (uint8_t left = 8; left > 0; left -= width) {
    fall();
    rise();
    received = (received << width) | (digitalRead(MOSI) ? 1 : 0) | (digitalRead(MISO) ? 2 : 0);
    if (width == 4) received |= lines::readQuad();
  }
  return received;
}

}  // namespace

void begin(bool mode3, uint32_t clockHz) {
  idleHigh = mode3;
  // A slow board takes over 2 µs to move a pin, which is pause enough for any clock from 250 kHz up.
  halfPeriodUs = !FAST_PINS && clockHz >= 250000 ? 0 : 500000 / clockHz + 2;
  pinMode(SCK, OUTPUT);
  pinMode(MOSI, OUTPUT);
  pinMode(MISO, INPUT);
  park();
}

void widen(uint8_t lines) {
  width = lines;
}

uint8_t exchange(uint8_t sent, uint8_t bits) {
  if (width > 1) {
    sendWide(sent);
    return 0;
  }
  uint8_t received = 0;
  for (uint8_t mask = 0x80; bits > 0; bits--, mask >>= 1) {
    fall();
    digitalWrite(MOSI, sent & mask ? HIGH : LOW);
    rise();
    if (digitalRead(MISO)) received |= mask;
  }
  return received;
}

void receive(uint8_t* into, uint16_t length) {
  while (length-- > 0) *into++ = width > 1 ? receiveWide() : exchange(0);
}

bool stopClock() {
  fall();
  pause();
  return digitalRead(MISO);
}

void strayClock() {
  fall();
  rise();
}

void park() {
  digitalWrite(SCK, idleHigh ? HIGH : LOW);
}

void endFrame() {
  releaseSo();
  if (siReleased) pinMode(MOSI, OUTPUT);
  siReleased = false;
  if (width == 4) lines::endQuad();
  width = 1;
}

}  // namespace by_hand
