#include "operations.h"
#include "bus.h"
#include "bytes.h"
#include "data.h"
#include "lines.h"
#include "pins.h"
#include "timing.h"

namespace operations {
namespace {

const uint8_t RESULT_HEAD_BYTES = 3;
const uint8_t MOST_HALVINGS = 13, LONGEST_STATUS = 8;
// No operation starts with less room than this, which covers any result but a chunk. A Select asks for enough more
// that a frame that only sends is never left open for lack of room.
const uint8_t ROOM_BYTES = 32, SELECT_ROOM_BYTES = 24;

enum Needs : uint8_t { NOTHING = 0, SELECTED = 1, DESELECTED = 2, POWER = 4, HAND = 8 };

struct Shape {
  uint8_t argumentBytes;
  uint8_t needs;
};

// In the order of `Op`.
const Shape SHAPES[] = {
    {3, DESELECTED | POWER},  // Bus
    {0, DESELECTED | POWER},  // Select
    {0, SELECTED},            // Deselect
    {2, SELECTED},            // Send, and then its bytes
    {7, SELECTED},            // Fill
    {2, SELECTED},            // Read
    {6, SELECTED},            // Check
    {1, SELECTED | HAND},     // Widen
    {2, SELECTED | HAND},     // Bits
    {4, SELECTED | HAND},     // Watch
    {9, DESELECTED | POWER},  // Wait
    {4, NOTHING},             // Delay
    {2, DESELECTED},          // Line
    {0, POWER},               // Sense
    {0, DESELECTED},          // Probe
};

uint8_t* out;
// The latest time stamp, from which a delay or a wait counts.
uint32_t lastStamp;

inline __attribute__((always_inline)) uint16_t sizeOf(const uint8_t* op) {
  return 1 + SHAPES[*op - 1].argumentBytes + (Op(*op) == Op::Send ? load<uint16_t>(op + 1) : 0);
}

bool argumentsValid(Op op, const uint8_t* arguments) {
  switch (op) {
    case Op::Bus: return arguments[0] < sizeof RIG_CS && arguments[2] <= MOST_HALVINGS;
    case Op::Send: return load<uint16_t>(arguments) <= REQUEST_BYTES;
    case Op::Fill: return arguments[2] <= uint8_t(Pattern::InvertedXorshift);
    case Op::Read:
    case Op::Check: return load<uint16_t>(arguments) >= 1 && load<uint16_t>(arguments) <= CHUNK_BYTES;
    case Op::Widen: return (arguments[0] == 2 || arguments[0] == 4) && arguments[0] <= RIG_DATA_LINES;
    case Op::Bits: return arguments[0] >= 1 && arguments[0] <= 7;
    case Op::Wait: return arguments[1] >= 1 && arguments[1] <= LONGEST_STATUS;
    case Op::Line: return arguments[0] <= uint8_t(Line::Power);
    default: return true;
  }
}

// Checked before anything runs, so that a bad request does nothing at all.
bool wellFormed(const uint8_t* op, uint16_t left) {
  while (left > 0) {
    if (*op < uint8_t(Op::Bus) || *op > uint8_t(Op::Probe) || SHAPES[*op - 1].argumentBytes >= left) return false;
    const uint16_t size = sizeOf(op);
    if (!argumentsValid(Op(*op), op + 1) || size > left) return false;
    op += size;
    left -= size;
  }
  return true;
}

inline __attribute__((always_inline)) Status checkState(uint8_t needs) {
  // Without this, the data of a frame that was abandoned would reach the chip as a new command.
  if (needs & (bus::selected ? DESELECTED : SELECTED)) return bus::selected ? Status::Malformed : Status::Deselected;
  if ((needs & POWER) && !lines::powered) return Status::PowerOff;
  return (needs & HAND) && !bus::byHand ? Status::Malformed : Status::Done;
}

inline __attribute__((always_inline)) void stampFrom(uint32_t before) {
  lastStamp = micros();
  out = store(store(out, before), lastStamp);
}

inline __attribute__((always_inline)) Status perform(Op op, const uint8_t* arguments, uint16_t room) {
  if (room < (op == Op::Select ? ROOM_BYTES + SELECT_ROOM_BYTES : ROOM_BYTES)) return Status::Full;
  uint32_t before;
  switch (op) {
    case Op::Bus:
      bus::configure(arguments[0], arguments[1], arguments[2]);
      break;
    case Op::Select:
      before = micros();
      bus::select();
      stampFrom(before);
      bus::selected = true;
      break;
    case Op::Deselect:
      if (bus::byHand) by_hand::park();
      // Busy times count from this edge, so the timer's interrupt must not come between the readings.
      if (!FAST_PINS) noInterrupts();
      before = micros();
      bus::deselect();
      stampFrom(before);
      if (!FAST_PINS) interrupts();
      if (bus::byHand) by_hand::endFrame();
      bus::selected = false;
      break;
    case Op::Send:
      for (const uint8_t *at = arguments + 2, *end = at + load<uint16_t>(arguments); at != end;) bus::exchange(*at++);
      break;
    case Op::Fill:
      data::fill(Pattern(arguments[2]), arguments + 3, load<uint16_t>(arguments));
      break;
    case Op::Read:
    case Op::Check:
      if (room <= load<uint16_t>(arguments)) return Status::Full;
      out = data::read(out, load<uint16_t>(arguments), op == Op::Check ? arguments + 2 : nullptr);
      break;
    case Op::Widen:
      by_hand::widen(arguments[0]);
      return arguments[0] == 4 ? lines::checkQuad() : Status::Done;
    case Op::Bits:
      *out++ = by_hand::exchange(arguments[1], arguments[0]);
      break;
    case Op::Watch:
      out = timing::watch(load<uint32_t>(arguments), out);
      break;
    case Op::Wait: {
      const uint8_t* flags = out;
      out = timing::waitUntilReady(arguments, lastStamp, out);
      lastStamp = load<uint32_t>(flags + timing::WAIT_RESULT_BYTES - 4);
      return *flags & timing::SAW_READY ? Status::Done : Status::NotReady;
    }
    case Op::Delay:
      before = lastStamp;
      lastStamp = waitFrom(before, load<uint32_t>(arguments));
      out = store(store(out, before), lastStamp);
      break;
    case Op::Line: {
      before = micros();
      const Status status = lines::set(Line(arguments[0]), arguments[1]);
      if (status == Status::Done) stampFrom(before);
      return status;
    }
    case Op::Sense: {
      before = micros();
      bool high = false;
      const Status status = lines::senseReady(high);
      if (status != Status::Done) return status;
      stampFrom(before);
      *out++ = high;
      break;
    }
    case Op::Probe:
      *out++ = lines::probe();
      break;
  }
  return Status::Done;
}

}  // namespace

uint16_t run(const uint8_t* request, uint16_t length, uint8_t* result) {
  Status status = wellFormed(request, length) ? Status::Done : Status::Malformed;
  uint16_t ran = 0;
  out = result + RESULT_HEAD_BYTES;
  lastStamp = micros();
  for (const uint8_t* op = request; op != request + length && status == Status::Done; op += sizeOf(op)) {
    status = checkState(SHAPES[*op - 1].needs);
    if (status == Status::Done) status = perform(Op(*op), op + 1, result + RESULT_BYTES - out);
    if (status == Status::Done || status == Status::NotReady) ran++;
  }
  if (status > Status::NotReady) bus::abandon();
  store(store(result, status), ran);
  return out - result;
}

}  // namespace operations
