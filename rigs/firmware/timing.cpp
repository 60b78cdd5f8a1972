#include "timing.h"
#include "bus.h"
#include "bytes.h"

namespace timing {
namespace {

// Places in a wait's arguments, and in its result.
enum : uint8_t { OPCODE, STATUS_LENGTH, READY_MASK, FIXED_MASK, FIXED_BITS, TIMEOUT_US };
enum : uint8_t { START = 1, LAST_BUSY = 5, LAST_POLL = 9 };

// These are templates so that polling by the SPI hardware spends no cycle on the other case.
template <bool byHand>
inline __attribute__((always_inline)) uint8_t exchange(uint8_t sent) {
  return byHand ? by_hand::exchange(sent) : SPI.transfer(sent);
}

template <bool byHand>
uint8_t* keepPolling(const uint8_t* arguments, uint32_t since, uint8_t* out) {
  const uint32_t deadline = since + load<uint32_t>(arguments + TIMEOUT_US) + 2 * TICK_US;
  uint8_t flags = 0, first;
  for (;;) {
    bus::select();
    // The chip chooses the ready bit at some moment between this reading and the one after the loop.
    const uint32_t before = micros();
    exchange<byHand>(arguments[OPCODE]);
    first = exchange<byHand>(0);
    if ((first & arguments[FIXED_MASK]) == arguments[FIXED_BITS]) {
      if (first & arguments[READY_MASK]) {
        flags |= SAW_READY;
        break;
      }
      flags = SAW_BUSY;
      store(out + LAST_BUSY, before);
    }
    const int32_t usLeft = deadline - before;
    if (usLeft < 0) break;
    if (byHand) by_hand::park();
    bus::deselect();
    relax(usLeft);
  }
  const uint32_t after = micros();
  uint8_t* status = out + WAIT_RESULT_BYTES;
  *status++ = first;
  for (uint8_t left = arguments[STATUS_LENGTH]; left > 1; left--) *status++ = exchange<byHand>(0);
  if (byHand) by_hand::park();
  bus::deselect();
  store<uint32_t>(store(out + LAST_POLL, after), micros());
  *out = flags;
  return status;
}

}  // namespace

uint8_t* waitUntilReady(const uint8_t* arguments, uint32_t since, uint8_t* out) {
  uint8_t* const end = bus::byHand ? keepPolling<true>(arguments, since, out) : keepPolling<false>(arguments, since, out);
  store(out + START, since);
  if (!(*out & SAW_BUSY)) store(out + LAST_BUSY, since);
  return end;
}

uint8_t* watch(uint32_t forUs, uint8_t* out) {
  const bool first = by_hand::stopClock();
  bool last = first;
  const uint32_t since = micros();
  for (uint32_t passed = 0; last == first && passed <= forUs + TICK_US;) {
    relax(forUs + TICK_US - passed);
    passed = micros() - since;
    last = digitalRead(MISO);
  }
  return store<uint8_t>(store<uint8_t>(out, first), last);
}

}  // namespace timing
