// The rig controller of at45-conformance. Wiring and flashing: docs/controller.md. The pin map is pins.h.
#include "bus.h"
#include "lines.h"
#include "session.h"

void setup() {
  lines::begin();
  bus::begin();
  session::begin();
}

void loop() {
  session::serve();
}
