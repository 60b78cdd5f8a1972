#include "bus.h"
#include "pins.h"
#include "protocol.h"

namespace bus {

bool selected;
bool byHand;
uint8_t chipSelect = RIG_CS[0];

namespace {

bool hardwareOn;
uint8_t busFlags, busHalvings;

void stopHardware() {
  if (!hardwareOn) return;
  SPI.endTransaction();
  SPI.end();
  hardwareOn = false;
}

void apply() {
  const uint32_t hz = TOP_CLOCK_HZ >> busHalvings;
  byHand = (busFlags & BY_HAND) || hz < SLOWEST_HARDWARE_HZ;
  if (byHand) {
    stopHardware();
    return by_hand::begin(busFlags & MODE_3, hz);
  }
  if (hardwareOn) SPI.endTransaction();
  else SPI.begin();
  hardwareOn = true;
  SPI.beginTransaction(SPISettings(hz, MSBFIRST, busFlags & MODE_3 ? SPI_MODE3 : SPI_MODE0));
  // Some boards move SCK to its new idle level only with the first byte. No chip is selected to hear this one.
  SPI.transfer(uint8_t(0));
}

}  // namespace

void begin() {
  for (uint8_t pin : RIG_CS) {
    // Once before, so that CS does not dip, and once after, for boards that ignore a write to an input.
    digitalWrite(pin, HIGH);
    pinMode(pin, OUTPUT);
    digitalWrite(pin, HIGH);
  }
  apply();
}

void release() {
  stopHardware();
  pinMode(SCK, INPUT);
  pinMode(MOSI, INPUT);
  for (uint8_t pin : RIG_CS) pinMode(pin, INPUT);
}

void configure(uint8_t socket, uint8_t flags, uint8_t halvings) {
  chipSelect = RIG_CS[socket];
  if (flags == busFlags && halvings == busHalvings) return;
  busFlags = flags;
  busHalvings = halvings;
  apply();
}

void receive(uint8_t* into, uint16_t length) {
  if (byHand) return by_hand::receive(into, length);
  memset(into, 0, length);
  SPI.transfer(into, length);
}

void abandon() {
  if (!selected) return;
  if (!byHand) {
    stopHardware();
    by_hand::begin(busFlags & MODE_3, TOP_CLOCK_HZ >> busHalvings);
  }
  by_hand::strayClock();
  by_hand::park();
  deselect();
  by_hand::endFrame();
  selected = false;
  apply();
}

}  // namespace bus
