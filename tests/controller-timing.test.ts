import { BoardClock } from "../rigs/controller/board-clock";
import { Reader } from "../rigs/controller/reader";
import { Random } from "../rigs/random";
import { between, type Bracket, type Step } from "../rigs/rig";
import { describeFirmware, frame, openBench, untilReady, type BenchOptions } from "./support/controller";

const contains = ({ atLeastUs, atMostUs }: Bracket, us: number) => atLeastUs <= us && us <= atMostUs;

/** Times a Page to Buffer Transfer that truly takes each of `times`. */
async function measure(times: number[], options: BenchOptions = {}) {
  const left = [...times];
  const { rig } = await openBench({ ...options, timing: (symbol) => (symbol === "tXFR" ? left.shift()! : 0) });
  const measured: (Bracket & { trueUs: number })[] = [];
  for (const trueUs of times) {
    const [, { wait }] = await rig.run([frame("53 00 00 00"), untilReady()]);
    measured.push({ ...wait!.busy, trueUs });
  }
  return measured;
}

const missedBy = (limitUs: number) => (it: Bracket & { trueUs: number }) =>
  !contains(it, it.trueUs) || it.trueUs - it.atLeastUs > limitUs || it.atMostUs - it.trueUs > limitUs;

describeFirmware("The controller's timing", () => {
  const random = new Random(1);
  const times = [
    ...Array.from({ length: 60 }, (_, at) => at * 2.5),
    ...Array.from({ length: 140 }, () => 100 + random.fraction() * 5000),
  ];

  test("at 16 MHz, both ends of a busy time are within 50 µs of the truth", async () => {
    expect((await measure([...times, 35e3, 7.6e6])).filter(missedBy(50))).toEqual([]);
  });

  test("that is so too when the simulator runs every cycle", async () => {
    expect((await measure(times, { everyCycle: true })).filter(missedBy(50))).toEqual([]);
  });

  test("at 8 MHz, they are within 100 µs", async () => {
    expect((await measure(times, { mhz: 8 })).filter(missedBy(100))).toEqual([]);
  });

  test("the brackets of every step hold the moments that the chip saw", async () => {
    const { rig, chip, simulator } = await openBench();
    const seen: number[] = [];
    for (const event of ["select", "deselect", "setPin", "setPower"] as const) {
      const original = chip[event].bind(chip) as (...args: unknown[]) => void;
      jest.spyOn(chip, event).mockImplementation((...args: unknown[]) => {
        seen.push(simulator.nowUs());
        original(...args);
      });
    }
    const steps: Step[] = [
      frame("D7", { receive: 1 }),
      { kind: "pin", pin: "wp", high: false },
      frame("84 00 00 00", { data: new Random(1).bytes(264), mode: 3 }),
      { kind: "pin", pin: "wp", high: true },
      frame("D7", { receive: 2, cutBits: 1 }),
      { kind: "power", on: false },
      { kind: "power", on: true },
      frame("", { holdUs: 300 }),
    ];
    const results = await rig.run(steps);
    const edges = results.flatMap(({ start, end }, at) => (steps[at].kind === "transfer" ? [start, end] : [end]));
    expect(edges).toHaveLength(seen.length);
    edges.forEach((later, to) =>
      edges
        .slice(0, to)
        .forEach((earlier, from) => expect(contains(between(earlier, later), seen[to] - seen[from])).toBe(true)),
    );
    expect(seen.at(-1)! - seen.at(-2)!).toBeGreaterThanOrEqual(300);
  });

  test("a pin, a delay and a command keep their timing wherever they fall in a long batch", async () => {
    const { rig } = await openBench();
    const group = (at: number): Step[] => [
      frame("84 00 00 00", { data: new Random(at).bytes(at * 7).reverse() }),
      frame("D7", { receive: 1 }),
      { kind: "pin", pin: "wp", high: at % 2 === 1 },
      { kind: "delay", us: 200 },
      frame("D7", { receive: 1 }),
    ];
    const results = await rig.run(Array.from({ length: 40 }, (_, at) => group(at)).flat());
    for (let at = 0; at < 200; at += 5) {
      const gap = between(results[at + 2].end, results[at + 4].start);
      expect(gap.atLeastUs).toBeGreaterThanOrEqual(200);
      expect(gap.atMostUs).toBeLessThan(320);
    }
  });

  test("a command reaches a chip that is still busy with the one before, all through a long batch", async () => {
    const { rig } = await openBench({ timing: () => 150 });
    const group = [frame("53 00 00 00"), frame("D7", { receive: 1 }), untilReady()];
    const results = await rig.run(Array(100).fill(group).flat());
    expect(results.filter((_, at) => at % 3 === 1).map(({ data }) => data[0] >> 7)).toEqual(Array(100).fill(0));
  });

  test("a wait that times out has no upper bound, and ends the batch", async () => {
    const { rig, chip } = await openBench();
    const results = await rig.run([frame("50 00 00 00"), untilReady({ timeoutUs: 5000 }), frame("84 00 00 00 5A A5")]);
    expect(results).toHaveLength(2);
    expect(results[1].wait).toMatchObject({ ready: false, busy: { atMostUs: Infinity } });
    expect(results[1].wait!.busy.atLeastUs).toBeGreaterThanOrEqual(5000);
    expect([...chip.die.buffer(1).subarray(0, 2)]).not.toEqual([0x5a, 0xa5]);
  });

  test("a floating bus is neither ready nor busy", async () => {
    const { rig } = await openBench({ loose: ["cs"] });
    const [{ wait, data }] = await rig.run([untilReady({ fixedMask: 0x3c, fixedBits: 0x1c, timeoutUs: 1000 })]);
    expect({ wait, status: data[0] }).toEqual({
      wait: { ready: false, busy: { atLeastUs: 0, atMostUs: Infinity } },
      status: 0xff,
    });
  });

  test("a wait in a later batch still counts from the edge of CS, and gives the whole status", async () => {
    const { rig } = await openBench({ part: "at45db322f-b" });
    await rig.run([frame("7C 00 00 00")]);
    const [{ wait, data }] = await rig.run([untilReady({ statusLength: 2 })]);
    expect(contains(wait!.busy, 7.6e6)).toBe(true);
    expect([data[0] & 0x80, data[1] & 0x88]).toEqual([0x80, 0x88]);
  });
});

test("time goes on when the board's counter wraps", () => {
  const clock = new BoardClock(4);
  const edge = clock.edge(new Reader(Uint8Array.of(0xfc, 0xff, 0xff, 0xff, 0x08, 0, 0, 0)));
  expect(edge).toEqual({ atLeastUs: 4294967292, atMostUs: 4294967308 });
});
