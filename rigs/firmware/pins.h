// The pin map: the only file to edit for your rig. SCK, MOSI and MISO are the board's default SPI pins.
#pragma once
#include <Arduino.h>

// Stands for any pin below, except a chip select, that your rig does not have.
const uint8_t NOT_WIRED = 0xFF;

#if defined(ARDUINO_ARCH_ESP32)
const uint8_t RIG_CS[] = {4, 16, 17, 21};
const uint8_t RIG_WP = 25, RIG_RESET = 26, RIG_READY = 27;
const uint8_t RIG_POWER = 32, RIG_SUPPLY = 33;
const uint8_t RIG_SIMULATED = NOT_WIRED;
#else  // Pro Mini (14 and 15 are A0 and A1), Pico and Teensy
const uint8_t RIG_CS[] = {2, 4, 7, 8};
const uint8_t RIG_WP = 5, RIG_RESET = 6, RIG_READY = 3;
const uint8_t RIG_POWER = 14, RIG_SUPPLY = 15;
const uint8_t RIG_SIMULATED = 9;  // Leave it open. The simulator grounds it.
#endif

// Set to 1 if anything one-way, such as a level shifter, lies between the board and SI, WP or RESET.
const uint8_t RIG_DATA_LINES = 4;

const uint32_t RIG_BAUD = 500000;
// How long the supply takes to drain fully, once RIG_SUPPLY reads low.
const uint32_t RIG_DRAIN_US = 10000;
