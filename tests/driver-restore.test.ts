import { Driver } from "../rigs/driver/driver";
import { identify } from "../rigs/driver/identify";
import { restore } from "../rigs/driver/restore";
import { readArrayTwice } from "../rigs/driver/snapshot";
import { Emulator, VirtualClock, type EmulatorOptions } from "../rigs/emulator";
import { EmulatorRig } from "../rigs/emulator/emulator-rig";
import { injectFaults } from "../rigs/faults";
import { Guard } from "../rigs/guard";
import { Random } from "../rigs/random";

const PAGE = 264;
const SETTINGS = { protectionEnabled: false, quadEnabled: false };
const dataOf = (seed: number, pages = 2048) => new Random(seed).bytes(pages * PAGE);
const same = (a: Uint8Array, b: Uint8Array) => Buffer.compare(a, b) === 0;

async function bench(options: Partial<EmulatorOptions>, prepare: (chip: Emulator) => void = () => {}) {
  const clock = new VirtualClock();
  const chip = new Emulator({ part: "at45db041d", clock, clockHz: 1e6, ...options });
  prepare(chip);
  const started: number[] = [];
  const start = chip.die.sequencer.start.bind(chip.die.sequencer);
  chip.die.sequencer.start = (job, us) => (started.push(job.command.bytes[0]), start(job, us));
  const guard = new Guard(new EmulatorRig(chip, clock));
  const { part, geometry } = await identify(guard, undefined);
  guard.admit(part, ["write"]);
  const count = (...opcodes: number[]) => started.filter((it) => opcodes.includes(it)).length;
  return { chip, clock, started, count, driver: new Driver(guard, part, geometry) };
}

describe("restore", () => {
  test("writes nothing to a chip that holds the image", async () => {
    const { driver, started } = await bench({ image: dataOf(1) });
    expect([await restore(driver, dataOf(1), SETTINGS), started]).toEqual([[], []]);
  });

  test("programs one page for one changed byte", async () => {
    const { chip, driver, started } = await bench({ image: dataOf(1) });
    const image = dataOf(1);
    image[700 * PAGE + 263] ^= 0x10;
    await restore(driver, image, SETTINGS);
    expect([started, same(chip.image(), image)]).toEqual([[0x83], true]);
  });

  test("writes a whole 041D by blocks, loading the buffers meanwhile", async () => {
    const { chip, clock, driver, count } = await bench({ image: dataOf(1) });
    await restore(driver, dataOf(2), SETTINGS);
    expect([count(0x50), count(0x88, 0x89), count(0x81, 0x83, 0x86, 0xc7)]).toEqual([256, 2048, 0]);
    // 256 × 30 ms + 2048 × 2 ms is 11.78 s and two reads take 0.72 s; loading in turn would add 0.37 s.
    expect(clock.nowUs()).toBeLessThan(12.6e6);
    expect([same(chip.image(), dataOf(2)), chip.violations]).toEqual([true, []]);
  });

  test("names the pages of a locked sector", async () => {
    const { driver } = await bench({ image: dataOf(1), lockedSectors: ["0a", "2"] });
    expect(await restore(driver, dataOf(2), SETTINGS)).toEqual(["264 pages (0-7, 512-767) in sector 0a, 2"]);
  });

  test("gets round a program command that is broken", async () => {
    const { chip, driver } = await bench({ image: dataOf(1) }, (it) =>
      injectFaults(it, ["erase/misses-first-page/block-erase"]),
    );
    expect([await restore(driver, dataOf(2), SETTINGS), same(chip.image(), dataOf(2))]).toEqual([[], true]);
  });

  test.each([
    ["deep power-down", [[0xb9]]],
    ["ultra-deep power-down", [[0x79]]],
    ["a sector erase", [[0x7c, 0x02, 0x00, 0x00]]],
    ["a suspended erase", [[0x50, 0x02, 0x00, 0x00], [0xb0]]],
    ["protection of every sector", [[0x3d, 0x2a, 0x7f, 0xcf], "wait", [0x3d, 0x2a, 0x7f, 0xa9]]],
  ] as const)("finds a 041E in %s and puts it back", async (_, frames) => {
    const { chip, driver } = await bench({ part: "at45db041e", image: dataOf(1) }, (it) => {
      for (const frame of frames) void (frame === "wait" ? it.delay(30e3) : it.transfer(frame));
    });

    const problems = await restore(driver, dataOf(2), { ...SETTINGS, protectionRegister: new Uint8Array(8) });

    expect([problems, same(chip.image(), dataOf(2))]).toEqual([[], true]);
    expect([...chip.transfer([0x32, 0, 0, 0], 8), chip.transfer([0xd7], 1)[0] & 0xbf]).toEqual([
      0, 0, 0, 0, 0, 0, 0, 0, 0x9c,
    ]);
  });
});

test("a backup is true even if one read command has a bad address line", async () => {
  const { driver } = await bench({ image: dataOf(1) }, (it) => injectFaults(it, ["address/page-bit-7-low/array-read"]));
  expect(same(await readArrayTwice(driver), dataOf(1))).toBe(true);
});
