// What the Arduino API does not tell about a board, and waiting.
#pragma once
#include <Arduino.h>

#if defined(__AVR__)
const uint32_t TOP_CLOCK_HZ = F_CPU / 2;
const uint8_t TICK_US = 64000000 / F_CPU;  // The step of micros().
const bool EXACT_CLOCKS = true;            // Every halving of the top clock exists.
const bool FAST_PINS = false;              // Two pin changes could come closer than tCS, tCSS or tCSH.
#else
const uint32_t TOP_CLOCK_HZ = 8000000;
const uint8_t TICK_US = 1;
const bool EXACT_CLOCKS = false;
const bool FAST_PINS = true;
#endif

const uint32_t SLOWEST_HARDWARE_HZ = TOP_CLOCK_HZ / 64;

// Lets the core do its chores, which may take a millisecond or two, unless a deadline is near.
inline void relax(uint32_t usLeft) {
  if (usLeft > 2500) yield();
}

// Returns once `us` have surely passed since micros() gave `since`.
inline uint32_t waitFrom(uint32_t since, uint32_t us) {
  us += TICK_US;
  for (;;) {
    const uint32_t now = micros(), passed = now - since;
    if (passed >= us) return now;
    relax(us - passed);
  }
}
