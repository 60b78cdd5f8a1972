// Answers the host's messages, so that each request runs exactly once.
#pragma once

namespace session {

void begin();
// Handles whatever has arrived, and returns when the serial line is empty.
void serve();

}  // namespace session
