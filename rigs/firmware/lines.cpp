#include "lines.h"
#include "board.h"
#include "bus.h"
#include "pins.h"

namespace lines {

bool powered = true;

namespace {

const uint32_t RISE_TIMEOUT_US = 200, SUPPLY_TIMEOUT_US = 500000;
const uint8_t TRIAL_PULSE_US = 20;
const uint8_t WP_BIT = 4, RESET_BIT = 8;

uint8_t asked = WP_BIT | RESET_BIT, shown = WP_BIT | RESET_BIT;
bool resetProven;

void drive(uint8_t pin, bool high) {
  if (pin == NOT_WIRED) return;
  pinMode(pin, high ? INPUT : OUTPUT);
  if (!high) digitalWrite(pin, LOW);
}

void pullUp(uint8_t pin) {
  if (pin != NOT_WIRED) pinMode(pin, INPUT_PULLUP);
}

bool isHigh(uint8_t pin) {
  return pin != NOT_WIRED && digitalRead(pin) == HIGH;
}

bool reaches(uint8_t pin, bool high, uint32_t withinUs) {
  if (isHigh(pin) == high) return true;
  for (const uint32_t since = micros(); uint32_t(micros() - since) < withinUs;) {
    if (isHigh(pin) == high) return true;
  }
  return isHigh(pin) == high;
}

// A loose wire keeps the charge that it was left with, so only a pull-up at its far end makes it rise again.
bool springsBack(uint8_t pin) {
  drive(pin, false);
  delayMicroseconds(TRIAL_PULSE_US);
  drive(pin, true);
  return reaches(pin, true, RISE_TIMEOUT_US);
}

Status switchOn() {
  if (powered) return Status::Done;
  const uint32_t since = micros();
  drive(RIG_POWER, true);
  if (!reaches(RIG_SUPPLY, true, SUPPLY_TIMEOUT_US)) return Status::LoosePower;
  // An input turns high at about half of the supply. An RC curve is at 94 % after four times as long.
  waitFrom(since, 4 * uint32_t(micros() - since));
  powered = true;
  writeQuad(asked);
  pullUp(RIG_READY);
  bus::begin();
  return Status::Done;
}

Status switchOff() {
  if (!powered) return Status::Done;
  bus::release();
  drive(RIG_READY, true);
  drive(RIG_POWER, false);
  powered = false;
  if (!reaches(RIG_SUPPLY, false, SUPPLY_TIMEOUT_US)) {
    switchOn();
    return Status::LoosePower;
  }
  waitFrom(micros(), RIG_DRAIN_US);
  return Status::Done;
}

}  // namespace

void begin() {
  const uint8_t pins[] = {RIG_WP, RIG_RESET, RIG_POWER, RIG_SUPPLY};
  for (uint8_t pin : pins) drive(pin, true);
  pullUp(RIG_READY);
  pullUp(RIG_SIMULATED);
}

void rest() {
  writeQuad(asked = WP_BIT | RESET_BIT);
  switchOn();
}

Status set(Line line, bool high) {
  if (line == Line::Power) return high ? switchOn() : switchOff();
  const bool isWp = line == Line::Wp;
  const uint8_t pin = isWp ? RIG_WP : RIG_RESET, mask = isWp ? WP_BIT : RESET_BIT;
  const Status loose = isWp ? Status::LooseWp : Status::LooseReset;
  if (powered && !high && (shown & mask)) {
    if (!isHigh(pin)) return loose;
    // Probing must not reset the chip, so this wire gets its full test when a reset is first wanted.
    if (!isWp && !resetProven && !(resetProven = springsBack(pin))) return loose;
  }
  writeQuad(asked = high ? asked | mask : asked & ~mask);
  return powered && high && !reaches(pin, true, RISE_TIMEOUT_US) ? loose : Status::Done;
}

// The chip can only pull this line low, and the far pull-up only lift it. A loose wire follows the board both ways.
Status senseReady(bool& high) {
  if (RIG_READY == NOT_WIRED) return Status::LooseReady;
  high = isHigh(RIG_READY);
  if (!high) return Status::Done;
  const bool wired = springsBack(RIG_READY);
  pullUp(RIG_READY);
  return wired ? Status::Done : Status::LooseReady;
}

Status checkQuad() {
  if ((shown & WP_BIT) && !isHigh(RIG_WP)) return Status::LooseWp;
  return (shown & RESET_BIT) && !isHigh(RIG_RESET) ? Status::LooseReset : Status::Done;
}

void writeQuad(uint8_t levels) {
  const uint8_t changed = levels ^ shown;
  shown = levels & (WP_BIT | RESET_BIT);
  if (changed & WP_BIT) drive(RIG_WP, levels & WP_BIT);
  if (changed & RESET_BIT) drive(RIG_RESET, levels & RESET_BIT);
}

uint8_t readQuad() {
  return (isHigh(RIG_WP) ? WP_BIT : 0) | (isHigh(RIG_RESET) ? RESET_BIT : 0);
}

void endQuad() {
  writeQuad(asked);
}

uint8_t declared() {
  const bool wp = RIG_WP != NOT_WIRED, reset = RIG_RESET != NOT_WIRED;
  return (wp ? WIRE_WP : 0) | (reset ? WIRE_RESET : 0) | (RIG_READY != NOT_WIRED ? WIRE_READY : 0) |
         (RIG_POWER != NOT_WIRED && RIG_SUPPLY != NOT_WIRED ? WIRE_POWER : 0) | (RIG_DATA_LINES >= 2 ? WIRE_DUAL : 0) |
         (RIG_DATA_LINES >= 4 && wp && reset ? WIRE_QUAD : 0);
}

uint8_t probe() {
  rest();
  bus::release();
  const bool dual = springsBack(MOSI);
  bus::begin();
  const bool wp = springsBack(RIG_WP), reset = isHigh(RIG_RESET);
  bool readyLevel;
  const bool ready = senseReady(readyLevel) == Status::Done;
  const uint8_t found = (wp ? WIRE_WP : 0) | (reset ? WIRE_RESET : 0) | (ready ? WIRE_READY : 0) |
                        (isHigh(RIG_POWER) && isHigh(RIG_SUPPLY) ? WIRE_POWER : 0) | (dual ? WIRE_DUAL : 0) |
                        (dual && wp && reset ? WIRE_QUAD : 0);
  return found & declared();
}

bool simulated() {
  return RIG_SIMULATED != NOT_WIRED && !isHigh(RIG_SIMULATED);
}

}  // namespace lines
