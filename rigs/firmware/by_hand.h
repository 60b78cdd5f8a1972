// SPI by driving the pins directly: partial bytes, two and four lines, a stopped clock and very slow clocks.
//
// A clock is a falling edge and then a rising one, so SCK rests high between them. The chip takes the data lines
// at a falling edge, which leaves the board time to let go of them first.
#pragma once
#include <Arduino.h>

namespace by_hand {

void begin(bool mode3, uint32_t clockHz);
// The rest of this frame moves on 2 or 4 lines.
void widen(uint8_t lines);

// Shifts the top `bits` bits. What comes back is in the top bits too.
uint8_t exchange(uint8_t sent, uint8_t bits = 8);
void receive(uint8_t* into, uint16_t length);

// Stops SCK low, and returns SO.
bool stopClock();
void strayClock();
// Before CS rises: returns SCK to its idle level.
void park();
// After CS has risen: takes back the lines that the chip was given.
void endFrame();

}  // namespace by_hand
