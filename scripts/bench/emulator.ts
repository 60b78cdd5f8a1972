/** Programs and reads a whole AT45DB321D through the library, as a driver would. */
import { deepStrictEqual } from "node:assert";
import { Emulator } from "../../rigs/emulator";
import { Random } from "../../rigs/random";

const PAGES = 8192;
const PAGE_SIZE = 528;
const ROUNDS = 9;
const TARGET_MB_PER_S = 50;

const image = new Random(1).bytes(PAGES * PAGE_SIZE);
const readBack = new Uint8Array(image.length);

/** Each page is programmed with 82h, polled, waited for, polled again and later read with 0Bh. Returns the seconds. */
function round(): number {
  readBack.fill(0);
  const frame = new Uint8Array(4 + PAGE_SIZE);
  const started = performance.now();
  const chip = new Emulator({ part: "at45db321d", clockHz: 66e6 });
  for (let page = 0; page < PAGES; page++) {
    frame.set([0x82, page >> 6, page << 2, 0]);
    frame.set(image.subarray(page * PAGE_SIZE, (page + 1) * PAGE_SIZE), 4);
    chip.transfer(frame);
    while (!(chip.transfer([0xd7], 1)[0] & 0x80)) chip.delay(20_000);
  }
  for (let page = 0; page < PAGES; page++) {
    readBack.set(chip.transfer([0x0b, page >> 6, page << 2, 0, 0], PAGE_SIZE), page * PAGE_SIZE);
  }
  const seconds = (performance.now() - started) / 1000;
  deepStrictEqual(chip.violations, []);
  if (Buffer.compare(readBack, image) !== 0) throw new Error("The array did not read back as it was programmed.");
  return seconds;
}

const rates = Array.from({ length: ROUNDS }, () => image.length / 1e6 / round());
const median = rates.toSorted((a, b) => a - b)[ROUNDS >> 1];
console.log(
  `Emulator library, program and read a whole AT45DB321D: ${median.toFixed(0)} MB/s, counting the array once ` +
    `(median of ${ROUNDS}; first round ${rates[0].toFixed(0)}; target ${TARGET_MB_PER_S})`,
);
