// WP, RESET, RDY/BUSY and the power switch.
//
// The board only ever pulls these lines low. A resistor at the far end lifts each one, so a released line that
// reads high is a line whose wire is in place, and no line can fight the chip or feed it while it is off.
#pragma once
#include <Arduino.h>
#include "protocol.h"

namespace lines {

extern bool powered;

void begin();
// Power on, WP and RESET high.
void rest();

Status set(Line line, bool high);
Status senseReady(bool& high);

// WP and RESET as I/O2 and I/O3, in bits 2 and 3.
Status checkQuad();
void writeQuad(uint8_t levels);
uint8_t readQuad();
// Back to the levels last asked of `set`.
void endQuad();

// Masks of `Wire`: what pins.h has, and what proves to be there. Probing leaves the chip undisturbed.
uint8_t declared();
uint8_t probe();
bool simulated();

}  // namespace lines
