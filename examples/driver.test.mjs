// A driver's test against the emulator. Run it with `node --test driver.test.mjs`.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Emulator } from "at45-conformance";

/** The driver under test. All that it needs is one function that runs an SPI frame, and one that waits. */
class Driver {
  constructor(frame, delayUs) {
    this.frame = frame;
    this.delayUs = delayUs;
    this.pageShift = this.status() & 0x01 ? 8 : 9;
  }

  status() {
    return this.frame([0xd7], 1)[0];
  }

  address(page) {
    const bits = page << this.pageShift;
    return [bits >> 16, (bits >> 8) & 0xff, 0];
  }

  waitUntilReady() {
    while (!(this.status() & 0x80)) this.delayUs(100);
  }

  write(page, data) {
    this.frame([0x82, ...this.address(page), ...data]);
    this.waitUntilReady();
  }

  read(page, length) {
    return this.frame([0x0b, ...this.address(page), 0], length);
  }
}

function bench(options) {
  const chip = new Emulator({ part: "at45db041d", clockHz: 8e6, ...options });
  const driver = new Driver(
    (send, receive) => chip.transfer(send, receive),
    (us) => chip.delay(us),
  );
  return { chip, driver };
}

for (const pageSize of [264, 256]) {
  test(`a page reads back from the slowest legal chip, in ${pageSize}-byte pages`, () => {
    const { chip, driver } = bench({ pageSize, timing: "max", image: "random" });
    const data = Uint8Array.from({ length: pageSize }, (_, at) => at % 251);

    driver.write(1000, data);

    assert.deepEqual(driver.read(1000, pageSize), data);
    assert.deepEqual(chip.image().subarray(1000 * pageSize, 1001 * pageSize), data);
    assert.deepEqual(chip.violations, []);
  });
}

test("the emulator catches a driver that does not wait", () => {
  const { chip, driver } = bench();
  driver.waitUntilReady = () => {};

  driver.write(0, [1, 2, 3]);
  driver.read(0, 3);

  assert.deepEqual(
    chip.violations.map(({ kind, section }) => `${kind}, section ${section}`),
    ["command-while-busy, section 14.2"],
  );
});
