#include "session.h"
#include "board.h"
#include "bus.h"
#include "bytes.h"
#include "framing.h"
#include "lines.h"
#include "operations.h"
#include "pins.h"

namespace session {
namespace {

using framing::Frame;

bool greeted;
uint16_t lastSequence;
// The latest result is kept, so that a repeated request is answered without being run again.
uint8_t result[RESULT_BYTES];
uint16_t resultLength;
uint32_t lastHeardUs;

void answer(Message type, uint16_t sequence, const uint8_t* body = result, uint16_t length = 0) {
  framing::send({type, sequence, body, length});
}

void greet(uint16_t sequence) {
  bus::abandon();
  lines::rest();
  greeted = true;
  lastSequence = sequence;
  resultLength = 0;

  uint8_t* at = store(result, PROTOCOL_VERSION);
  for (uint8_t part : FIRMWARE_VERSION) at = store(at, part);
  at = store<uint8_t>(at, (lines::simulated() ? INFO_SIMULATED : 0) | (EXACT_CLOCKS ? INFO_EXACT_CLOCKS : 0));
  at = store<uint8_t>(at, sizeof RIG_CS);
  at = store(at, lines::declared());
  at = store(at, TICK_US);
  at = store(at, TOP_CLOCK_HZ);
  at = store(at, REQUEST_BYTES);
  at = store(at, RESULT_BYTES);
  answer(Message::Info, sequence, result, at - result);
}

void handle(const Frame& frame) {
  const uint16_t sequence = frame.sequence;
  if (frame.type == Message::Hello) return greet(sequence);
  // A board that has been reset knows nothing of the session, and must not take up a transfer in the middle.
  const bool known = greeted && (frame.type == Message::Run || frame.type == Message::Query);
  const bool isNext = sequence == uint16_t(lastSequence + 1);
  const bool isRepeat = sequence == lastSequence && resultLength > 0;
  if (!known || !(isNext || isRepeat)) return answer(Message::Refused, sequence);
  if (isNext) {
    if (frame.type == Message::Query) return answer(Message::Missing, sequence, frame.body, frame.length);
    lastSequence = sequence;
    resultLength = operations::run(frame.body, frame.length, result);
  }
  answer(Message::Result, sequence, result, resultLength);
}

}  // namespace

void begin() {
  Serial.begin(RIG_BAUD);
}

void serve() {
  Frame frame;
  for (framing::Arrival arrival; (arrival = framing::receive(frame)) != framing::Arrival::Nothing;) {
    if (arrival == framing::Arrival::Damaged) {
      answer(Message::Damaged, lastSequence);
    } else {
      handle(frame);
      lastHeardUs = micros();
    }
  }
  // Power and RESET stay as they are, so an operation that is running goes on to its end.
  if (bus::selected && uint32_t(micros() - lastHeardUs) > SILENCE_US) bus::abandon();
}

}  // namespace session
