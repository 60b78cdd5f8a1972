import { EmulatorRig } from "../rigs/emulator/emulator-rig";
import type { Step, Transfer, Wait } from "../rigs/rig";
import { busTo, bytes, hex } from "./support/emulator-bus";

const frame = (text: string, more: Partial<Transfer> = {}): Step => ({
  kind: "transfer",
  send: bytes(text),
  clockHz: 8e6,
  ...more,
});

/** For a 32 Mbit part, whose density bits are 1101. */
const wait = (timeoutUs = 1e6): Wait => ({
  kind: "wait",
  opcode: 0xd7,
  clockHz: 8e6,
  statusLength: 1,
  readyMask: 0x80,
  fixedMask: 0x3c,
  fixedBits: 0x34,
  typicalUs: 1000,
  timeoutUs,
});

function rigOf(part: string, options = {}) {
  const { chip, clock } = busTo(part, options);
  return new EmulatorRig(chip, clock);
}

describe("the in-process rig", () => {
  test("brackets the 321D's 15 ms page erase to within two polls, and senses RDY/BUSY", async () => {
    const steps: Step[] = [frame("81 00 00 00"), { kind: "sense" }, wait(), { kind: "sense" }];
    const [erase, busy, waited, ready] = await rigOf("at45db321d").run(steps);
    const { atLeastUs, atMostUs } = waited.wait!.busy;
    expect([erase.end.atLeastUs, busy.data[0], ready.data[0]]).toEqual([4, 0, 1]);
    expect([atLeastUs < 15_000, atMostUs >= 15_000, atMostUs - atLeastUs <= 4]).toEqual([true, true, true]);
  });

  test.each([
    ["a busy chip", frame("50 00 00 00")],
    ["a floating bus", { kind: "power", on: false } as Step],
  ])("gives up on %s, and drops the rest of the batch", async (_, first) => {
    const results = await rigOf("at45db321d").run([first, wait(1000), frame("9F")]);
    expect(results).toHaveLength(2);
    expect(results[1].wait).toMatchObject({ ready: false, busy: { atMostUs: Infinity } });
  });

  test("moves dual data in half the clocks, and cuts a frame by bits", async () => {
    const [dual, cut] = await rigOf("at45db322f").run([
      frame("3B 02 46 00 00", { receive: 2, wide: { lines: 2, headerLength: 5 } }),
      frame("9F", { receive: 2, cutBits: 4 }),
    ]);
    expect([hex(dual.data), dual.end.atLeastUs, hex(cut.data)]).toEqual(["01 23", 6, "1F 20"]);
  });

  test("watches SO with the clock stopped, for the 322F's 15 ms", async () => {
    const [, { watch, end }] = await rigOf("at45db322f").run([frame("81 00 00 00"), frame("25", { watchUs: 1e6 })]);
    expect([watch, end.atLeastUs]).toEqual([{ first: 0, last: 1 }, 15_004]);
  });

  test("drives RESET, and hands each violation over once", async () => {
    const rig = rigOf("at45db321d");
    const reset = (high: boolean): Step => ({ kind: "pin", pin: "reset", high });
    await rig.run([reset(false), { kind: "delay", us: 9 }, reset(true)]);
    expect([rig.takeViolations(), rig.takeViolations()]).toMatchObject([[{ kind: "short-reset" }], []]);
  });
});
