import fc from "fast-check";
import type { Bracket, Step } from "../rigs/rig";
import { firmwareNamed, PLAIN_FIRMWARE } from "../rigs/serprog/server/firmware";
import { StatusWatch } from "../rigs/serprog/status-watch";
import type { BusFrame } from "../rigs/serprog/timed-bus";
import { parseHex } from "../specs/notation";
import { badLink, emulatedBench, openRig, type Troubles } from "./support/serprog";
import { read, send, untilReady } from "./support/serprog-steps";

const ERASE_PAGE = send("81 00 02 00");

function expectWithin(us: number, { atLeastUs, atMostUs }: Bracket) {
  expect(atLeastUs).toBeLessThanOrEqual(us);
  expect(atMostUs).toBeGreaterThanOrEqual(us);
}

function stall(ms: number) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

describe("a busy time lies within its bracket", () => {
  const TIMES_US = [0, 40, 300, 2000, 2100, 13_000, 1000, 31_000];
  let chunks = 0;
  const stallNowAndThen = (bytes: Buffer) => (++chunks % 7 === 0 && stall(5), bytes);

  test.each([
    ["on a good link", {}, {}],
    ["with 6 ms of latency", { latencyUs: 6000 }, {}],
    ["with jitter and fragments", {}, { jitterMs: 6, fragmentBytes: 40 }],
    ["on a host that stalls", {}, { toHost: stallNowAndThen }],
    ["at 115200 baud", { firmware: { ...firmwareNamed("frser-duino"), bootUs: 0 } }, {}],
    ["at an unknown SCK", { firmware: { ...PLAIN_FIRMWARE, lacks: [0x14] } }, {}],
  ])("%s", async (_, options, troubles: Troubles) => {
    const times = [...TIMES_US];
    const { server, mistakes } = await emulatedBench({ ...options, timing: () => times.shift()! });
    const rig = await openRig(await badLink(server.address, troubles));

    const results = await rig.run(TIMES_US.flatMap(() => [ERASE_PAGE, untilReady(13_000)]));

    for (const [at, us] of TIMES_US.entries()) expectWithin(us, results[2 * at + 1].wait!.busy);
    expect(mistakes).toEqual([]);
  });
});

test("the status stream proves a busy time that is far shorter than the latency", async () => {
  const { link } = await emulatedBench({ latencyUs: 30_000, timing: () => 2000 });
  const rig = await openRig(link);
  const [, { wait }] = await rig.run([ERASE_PAGE, untilReady(4000)]);
  expectWithin(2000, wait!.busy);
  expect(wait!.busy.atLeastUs).toBeGreaterThan(1800);
});

test("a programmer whose SCK is faster than it says is not believed", async () => {
  const bench = await emulatedBench({ timing: () => 10_000 });
  const select = bench.chip.select.bind(bench.chip);
  bench.chip.select = (bus) => select({ clockHz: 30 * bus!.clockHz! });
  const rig = await openRig(bench.link, 1e6);

  const [long, , { wait }] = await rig.run([read("03 00 00 00", 65_536), ERASE_PAGE, untilReady(10_000)]);

  expect(long.clockHz).toBeUndefined();
  expectWithin(10_000, wait!.busy);
});

test("the steps after a wait that runs out are not sent", async () => {
  const { link, mistakes } = await emulatedBench({ timing: () => 60e6 });
  const rig = await openRig(link);
  const results = await rig.run([ERASE_PAGE, untilReady(13_000, { timeoutUs: 40_000 }), ERASE_PAGE]);
  expect(results.map(({ wait }) => wait?.ready)).toEqual([undefined, false]);
  expect(results[1].wait!.busy.atMostUs).toBe(Infinity);
  expect(results[1].wait!.busy.atLeastUs).toBeGreaterThanOrEqual(40_000);
  expect(mistakes).toEqual([]);
});

test.each([0x00, 0xff] as const)("a bus stuck at %d is neither ready nor busy", async (undriven) => {
  const { link, chip } = await emulatedBench({ undriven });
  chip.setPower(false);
  const [{ wait }] = await (await openRig(link)).run([untilReady(1000, { timeoutUs: 5000 })]);
  expect(wait).toEqual({ ready: false, busy: { atLeastUs: 0, atMostUs: Infinity } });
});

test("a delay is a minimum at the chip, even when the link holds up the frame before it", async () => {
  const { chip, clock, server } = await emulatedBench();
  const rig = await openRig(await badLink(server.address, { jitterMs: 10 }));
  const selectedUs: number[] = [];
  const select = chip.select.bind(chip);
  chip.select = (bus) => (selectedUs.push(clock.nowUs()), select(bus));

  await rig.run(
    Array<Step[]>(10)
      .fill([read("D7", 1), { kind: "delay", us: 4000 }])
      .flat(),
  );

  const gapsUs = selectedUs.slice(1).map((us, at) => us - selectedUs[at]);
  expect(gapsUs).toHaveLength(9);
  expect(Math.min(...gapsUs)).toBeGreaterThanOrEqual(4000);
});

describe("a status stream", () => {
  function watched(reply: Uint8Array, statusLength = 1) {
    const watch = new StatusWatch(untilReady(0, { statusLength }));
    watch.take({ exchange: { reply } } as BusFrame);
    return { busyAfter: watch.stillBusyAt?.offset, readyBy: watch.readyBy?.offset };
  }

  test.each([
    ["1C FF 1C 1C", 2, undefined],
    ["1C 1C 9C 1C", 0, undefined],
    ["FF FF FF FF", undefined, undefined],
    ["9C FF 9C 9C", undefined, 5],
    ["1C 1C 9C 1C 9C 9C", 0, 7],
  ])("%s", (bytes, busyAfter, readyBy) => expect(watched(parseHex(bytes))).toEqual({ busyAfter, readyBy }));

  test("of two-byte statuses is judged by the first byte of each", () => {
    expect(watched(parseHex("1C 9C 1C 9C 9C 88 9C 88"), 2)).toEqual({ busyAfter: 0, readyBy: 8 });
  });

  test("with any one byte damaged still brackets the moment of becoming ready", () => {
    const damage = fc.oneof(fc.constantFrom(0x1c, 0x9c, 0xff), fc.nat(255));
    const property = fc.property(fc.nat(8), fc.nat(11), damage, (busyBytes, at, byte) => {
      const reply = new Uint8Array(12).fill(0x9c).fill(0x1c, 0, busyBytes);
      reply[at] = byte;
      const { busyAfter = -1, readyBy } = watched(reply);
      expect(busyAfter).toBeLessThan(busyBytes);
      expect(readyBy).toBeGreaterThanOrEqual(busyBytes + 2);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});
