// Runs the operations of a request back to back. Nothing goes out on the serial line meanwhile.
#pragma once
#include <stdint.h>

namespace operations {

// Writes the body of the result, which is at most RESULT_BYTES long, and returns its length.
uint16_t run(const uint8_t* request, uint16_t length, uint8_t* result);

}  // namespace operations
