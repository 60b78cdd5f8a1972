// Makes and checks bulk data on the board, so that it need not cross the serial line.
#pragma once
#include "protocol.h"

namespace data {

// Sends `length` bytes of a pattern whose first four bytes, before any inversion, are `seed`.
void fill(Pattern pattern, const uint8_t* seed, uint16_t length);

// Receives `length` bytes and writes them at `out` in their shortest form. `crc` is that of the bytes that the host
// expects, or null. Returns the place after them.
uint8_t* read(uint8_t* out, uint16_t length, const uint8_t* crc);

}  // namespace data
