// The numbers of docs/controller-protocol.md.
#pragma once
#include <stdint.h>

const uint8_t PROTOCOL_VERSION = 1;
const uint8_t FIRMWARE_VERSION[] = {1, 0, 0};

// The longest bodies. With the core's buffers and the stack, they fit in 2 KB.
const uint16_t REQUEST_BYTES = 640;
const uint16_t RESULT_BYTES = 800;
const uint16_t CHUNK_BYTES = 256;

const uint32_t SILENCE_US = 5000000;

enum class Message : uint8_t {
  Hello = 0x01,
  Run = 0x02,
  Query = 0x03,
  Info = 0x81,
  Result = 0x82,
  Missing = 0x83,
  Damaged = 0x84,
  Refused = 0x85,
};

enum class Op : uint8_t {
  Bus = 1, Select, Deselect, Send, Fill, Read, Check, Widen, Bits, Watch, Wait, Delay, Line, Sense, Probe
};

enum class Status : uint8_t {
  Done, Full, NotReady, Malformed, Deselected, PowerOff, LooseWp, LooseReset, LoosePower, LooseReady
};

enum class Line : uint8_t { Wp, Reset, Power };
enum class Pattern : uint8_t { Constant, Xorshift, InvertedXorshift };
enum class Chunk : uint8_t { Raw, Uniform, Matched };

enum BusFlag : uint8_t { MODE_3 = 1, BY_HAND = 2 };
enum Wire : uint8_t { WIRE_WP = 1, WIRE_RESET = 2, WIRE_READY = 4, WIRE_POWER = 8, WIRE_DUAL = 16, WIRE_QUAD = 32 };
enum InfoFlag : uint8_t { INFO_SIMULATED = 1, INFO_EXACT_CLOCKS = 2 };
