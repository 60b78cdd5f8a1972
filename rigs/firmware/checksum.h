#pragma once
#include <stdint.h>

// The CRC-32 of Ethernet and zlib. Pass the CRC so far to go on from it.
uint32_t checksum(const uint8_t* bytes, uint16_t length, uint32_t soFar = 0);
