// The SPI bus: by the board's SPI hardware where that can do the job, and otherwise by hand.
#pragma once
#include <Arduino.h>
#include <SPI.h>
#include "board.h"
#include "by_hand.h"

namespace bus {

extern bool selected;
extern bool byHand;
extern uint8_t chipSelect;

// Drives the bus, with every chip deselected.
void begin();
// Lets go of every line, so that none feeds a chip whose supply is off.
void release();

// The clock is the top clock, halved `halvings` times. Only while no chip is selected.
void configure(uint8_t socket, uint8_t flags, uint8_t halvings);

// The edges of CS are inline, since every cycle spent around them widens a measured time.
inline __attribute__((always_inline)) void select() {
  digitalWrite(chipSelect, LOW);
  if (FAST_PINS) delayMicroseconds(1);
}

inline __attribute__((always_inline)) void deselect() {
  if (FAST_PINS) delayMicroseconds(1);
  digitalWrite(chipSelect, HIGH);
  if (FAST_PINS) delayMicroseconds(1);
}

inline __attribute__((always_inline)) uint8_t exchange(uint8_t sent) {
  return byHand ? by_hand::exchange(sent) : SPI.transfer(sent);
}

void receive(uint8_t* into, uint16_t length);

// Ends a frame that the host did not finish, off a byte boundary: the E and F series then drop its command.
void abandon();

}  // namespace bus
