// The operations that wait for the chip. Each writes its result at `out` and returns the place after it.
#pragma once
#include <stdint.h>

namespace timing {

const uint8_t WAIT_RESULT_BYTES = 17;
enum WaitFlag : uint8_t { SAW_READY = 1, SAW_BUSY = 2 };

// Reads the status, a frame at a time, until it says ready or the time from `since` is up.
uint8_t* waitUntilReady(const uint8_t* arguments, uint32_t since, uint8_t* out);
// Stops the clock, and watches SO until it changes or the time is up.
uint8_t* watch(uint32_t forUs, uint8_t* out);

}  // namespace timing
