// Frames on the serial line: SLIP around a type, a sequence number, a body and a CRC-32.
#pragma once
#include "protocol.h"

namespace framing {

struct Frame {
  Message type;
  uint16_t sequence;
  const uint8_t* body;
  uint16_t length;
};

enum class Arrival : uint8_t { Nothing, Whole, Damaged };

// Takes what has come in so far, up to the end of a frame. The body lasts until the next call.
Arrival receive(Frame& frame);
void send(const Frame& frame);

}  // namespace framing
