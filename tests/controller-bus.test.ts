import { filled, inverted } from "../rigs/bytes";
import { Random } from "../rigs/random";
import type { Step } from "../rigs/rig";
import { hexBytes } from "../specs/notation";
import { describeFirmware, frame, openBench, untilReady } from "./support/controller";

const pause = (us: number): Step => ({ kind: "delay", us });
const pin = (name: "wp" | "reset", high: boolean): Step => ({ kind: "pin", pin: name, high });
const status = frame("D7", { receive: 1 });
/** Bytes that the board cannot make for itself. */
const literal = (length: number, seed = 1) => new Random(seed).bytes(length).reverse();
const F = { part: "at45db322f-b" };

describeFirmware("The controller's bus", () => {
  test("a bare link offers every capability, and says that the chip is emulated", async () => {
    const { rig } = await openBench();
    expect(rig.identity).toMatchObject({ kind: "controller", emulated: true });
    expect(rig.capabilities).toMatchObject({
      pins: ["wp", "reset", "ready"],
      power: true,
      modes: [0, 3],
      lines: [1, 2, 4],
      partialBytes: true,
      stoppedClock: true,
      maxClockHz: 8e6,
      timerResolutionUs: 50,
      checkedLink: false,
    });
  });

  test("both modes read the ID at any clock, never faster than asked", async () => {
    const { rig, chip, simulator } = await openBench();
    const select = jest.spyOn(chip, "select");
    const clocks = [66e6, 7.9e6, 125e3, 100e3, 1000];
    for (const mode of [0, 3] as const) {
      select.mockClear();
      const results = await rig.run(clocks.map((clockHz) => frame("9F", { receive: 4, clockHz, mode })));
      expect(results.map(({ data }) => hexBytes(data))).toEqual(clocks.map(() => "1F 24 00 00"));
      expect(results.map(({ clockHz }) => clockHz)).toEqual([8e6, 4e6, 125e3, undefined, undefined]);
      expect(select.mock.calls.map(([bus]) => bus)).toEqual(results.map(({ clockHz }) => ({ mode, clockHz })));
      results.forEach(({ start, end }, at) =>
        expect(end.atLeastUs - start.atMostUs).toBeGreaterThan(39e6 / clocks[at]),
      );
    }
    expect([...simulator.bench.abuses]).toEqual([]);
  });

  test("the rig file's top clock is kept", async () => {
    const { rig } = await openBench({}, { maxClockHz: 1.5e6 });
    expect(rig.capabilities.maxClockHz).toBe(1e6);
    expect((await rig.run([status]))[0].clockHz).toBe(1e6);
  });

  test.each([
    ["a random stream", new Random(5).bytes(263)],
    ["an inverted stream", inverted(new Random(6).bytes(262))],
    ["a stream that starts inside a word", new Random(7).bytes(262).subarray(1)],
    ["a constant", filled(264, 0xc0)],
    ["literal bytes", literal(264)],
  ])("%s reaches the chip intact", async (_, data) => {
    const { rig, chip } = await openBench();
    await rig.run([frame("84 00 00 00", { data })]);
    expect(chip.die.buffer(1).subarray(0, data.length)).toEqual(data);
  });

  test("frames larger than the board's RAM are streamed under one CS", async () => {
    const { rig, chip, simulator } = await openBench({ image: "random" });
    const select = jest.spyOn(chip, "select");
    const data = literal(264 * 12);
    const [, read] = await rig.run([frame("84 00 00 00", { data }), frame("03 00 00 00", { receive: 5000 })]);
    expect(select).toHaveBeenCalledTimes(2);
    expect(chip.die.buffer(1)).toEqual(data.subarray(-264));
    expect(read.data).toEqual(chip.image().subarray(0, 5000));
    expect(simulator.bench.mcu?.spareRamBytes).toBeGreaterThan(100);
  });

  test("patterns, expected data and blank pages stay off the serial line", async () => {
    const { rig, noise } = await openBench();
    const pass = jest.spyOn(noise, "pass");
    const lineBytes = async (steps: Step[]) => {
      pass.mockClear();
      const results = await rig.run(steps);
      return { results, bytes: pass.mock.results.reduce((sum, { value }) => sum + value.length, 0) };
    };
    const page = new Random(2).bytes(264);
    const laps = Uint8Array.from({ length: 26400 }, (_, at) => page[at % 264]);
    expect((await lineBytes([frame("84 00 00 00", { data: page })])).bytes).toBeLessThan(100);
    const checked = await lineBytes([frame("D1 00 00 00", { receive: 26400, expect: laps })]);
    expect(checked.results[0].data).toEqual(laps);
    expect(checked.bytes).toBeLessThan(1320);
    const blank = await lineBytes([frame("03 00 00 00", { receive: 26400 })]);
    expect(blank.results[0].data).toEqual(filled(26400, 0xff));
    expect(blank.bytes).toBeLessThan(1320);
  });

  test("data that is not as expected comes back as it was read, from that one reading", async () => {
    const { rig, chip } = await openBench({ image: "random" });
    const truth = chip.image().slice(0, 3000);
    const oneBitOff = truth.map((byte, at) => (at === 1500 ? byte ^ 1 : byte));
    const select = jest.spyOn(chip, "select");
    const expectations = [oneBitOff, inverted(truth), filled(3000, 0xff), truth.subarray(0, 300)];
    const results = await rig.run(
      expectations.map((wanted) => frame("03 00 00 00", { receive: 3000, expect: wanted })),
    );
    for (const { data } of results) expect(data).toEqual(truth);
    expect(select).toHaveBeenCalledTimes(4);
  });

  test.each([0, 3] as const)("in mode %d a frame can end off a byte boundary", async (mode) => {
    const { rig, chip } = await openBench(F);
    const tick = jest.spyOn(chip, "tick");
    const [id, , cut] = await rig.run([
      frame("9F", { receive: 1, cutBits: 3, mode }),
      frame("81 00 00 00 00", { cutBits: 7, mode }),
      status,
    ]);
    expect(id.data[0]).toBe(0x18);
    expect(tick).toHaveBeenCalledTimes(13 + 33);
    expect(cut.data[0] & 0x80).toBe(0x80);
  });

  test.each([
    [2, 0, "24", "3B"],
    [2, 3, "24", "3B"],
    [4, 0, "44", "6B"],
    [4, 3, "44", "6B"],
  ] as const)(
    "data moves on %d lines in mode %d, and no line is driven from both ends",
    async (lines, mode, write, read) => {
      const { rig, chip, simulator } = await openBench({ ...F, quadEnabled: lines === 4 });
      const data = new Random(lines).bytes(264);
      const results = await rig.run([
        frame(`${write} 00 00 00`, { data, mode, wide: { lines, headerLength: 4 } }),
        frame("83 00 00 00"),
        untilReady(),
        frame(`${read} 00 00 00 00`, { receive: 264, mode, wide: { lines, headerLength: 5 } }),
        frame("9F", { receive: 1 }),
      ]);
      expect(chip.image().subarray(0, 264)).toEqual(data);
      expect(results[3].data).toEqual(data);
      expect(results[4].data[0]).toBe(0x1f);
      expect([...simulator.bench.abuses]).toEqual([]);
    },
  );

  test("WP, RESET and power reach the chip, and no line feeds it while it is off", async () => {
    const { rig, chip, simulator } = await openBench();
    const statusAfter = async (...steps: Step[]) =>
      (await rig.run([...steps, pause(10), status])).at(-1)!.data[0] & 0xbf;
    expect(await statusAfter(pin("wp", false))).toBe(0x9e);
    expect(await statusAfter(pin("wp", true))).toBe(0x9c);
    expect(await statusAfter(frame("50 00 00 00"))).toBe(0x1c);
    expect(await statusAfter(pin("reset", false), pause(10), pin("reset", true))).toBe(0x9c);
    expect(await statusAfter(frame("3D 2A 7F A9"))).toBe(0x9e);
    expect(await statusAfter({ kind: "power", on: false }, { kind: "power", on: true }, pause(50))).toBe(0x9c);
    expect(chip.violations).toEqual([]);
    expect([...simulator.bench.abuses]).toEqual([]);
  });

  test("the bus is not driven while the supply is off, and recovery turns it on", async () => {
    const { rig, simulator } = await openBench();
    await expect(rig.run([{ kind: "power", on: false }, status])).rejects.toThrow("while the chip's supply is off");
    await rig.recover!();
    expect((await rig.run([status]))[0].data[0] & 0xbf).toBe(0x9c);
    expect([...simulator.bench.abuses]).toEqual([]);
  });

  test("RDY/BUSY is sensed, and SO is watched with the clock stopped", async () => {
    const { rig } = await openBench({ part: "at45db021b-2005" });
    const sense: Step = { kind: "sense" };
    const results = await rig.run([
      frame("81 00 00 00"),
      sense,
      frame("D7", { watchUs: 100 }),
      frame("D7", { watchUs: 20e3 }),
      sense,
    ]);
    expect([results[1].data[0], results[4].data[0]]).toEqual([0, 1]);
    expect([results[2].watch, results[3].watch]).toEqual([
      { first: 0, last: 0 },
      { first: 0, last: 1 },
    ]);
  });

  test("each socket has its own chip, and one's power cycle waits for the other's work", async () => {
    const { rigs, simulator } = await openBench({ sockets: 3 });
    const readBacks = await Promise.all(
      rigs.map(async (rig, at) => {
        await rig.run([{ kind: "power", on: false }, { kind: "power", on: true }, pause(20e3)]);
        await rig.run([frame("84 00 00 00", { data: filled(264, at + 1) })]);
        await rig.run([frame("83 00 00 00")]);
        const [, read] = await rig.run([untilReady(), frame("03 00 00 00", { receive: 1 })]);
        await rig.close();
        return read.data[0];
      }),
    );
    expect(readBacks).toEqual([1, 2, 3]);
    expect(simulator.chips.map((chip) => chip.image()[0])).toEqual([1, 2, 3]);
    expect(rigs[2].identity.name).toMatch(/socket 3$/);
  });
});
