// Little-endian numbers at any alignment. Every board that the Arduino tools support is little-endian.
#pragma once
#include <stdint.h>
#include <string.h>

template <typename T>
inline __attribute__((always_inline)) T load(const uint8_t* from) {
  T value;
  memcpy(&value, from, sizeof value);
  return value;
}

// Returns the place after the value.
template <typename T>
inline __attribute__((always_inline)) uint8_t* store(uint8_t* to, T value) {
  memcpy(to, &value, sizeof value);
  return to + sizeof value;
}
