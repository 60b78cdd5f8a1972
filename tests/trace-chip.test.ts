/** What counts against the chip, and what is learned. Page 5 is at 000A00h in 264-byte pages. */
import { times } from "./support/emulator-bus";
import { Bench } from "./support/trace-bench";

const [B, D, E, F] = ["at45db021b-2005", "at45db041d-h", "at45db041e-l", "at45db322f-b"];
const WRITE = "82 000A00 11 22 33 44";
const READ = "D2 000A00 00000000";
const messages = async (bench: Bench) => (await bench.analyse()).differences.map(({ message }) => message);

describe("identity", () => {
  test("a wrong ID is named, with the part that has it", async () => {
    const bench = new Bench(D);
    bench.frame("9F", { answer: "1F 24 00 01 00" });
    expect(await messages(bench)).toEqual([
      "The ID reads 1F 24 00 01, expected 1F 24 00 00. That is the ID of the AT45DB041E.",
    ]);
  });

  test("what follows the ID, and the answer of a part without one, are free", async () => {
    const [d, b] = [new Bench(D), new Bench(B, { undriven: 0 })];
    d.frame("9F", { answer: "1F 24 00 00 5A 1F" });
    b.frame("9F", { read: 4 });
    b.status();
    expect([await d.outcome(), await b.outcome()]).toEqual(["passed", "passed"]);
  });

  test.each(["00", "FF"])("SO stuck at %sh gives no verdict", async (level) => {
    const bench = new Bench(D, { undriven: parseInt(level, 16) as 0 });
    bench.chip.setPower(false);
    for (const frame of ["9F", "D7", READ]) bench.frame(frame, { read: 4 });
    expect(await bench.analyse()).toMatchObject({
      verdict: "no-verdict",
      message: expect.stringMatching(/SO never changes/),
      differences: [],
    });
  });
});

describe("data", () => {
  test.each([0, 3] as const)("one wrong bit in a read-back is found in mode %d", async (mode) => {
    const bench = Object.assign(new Bench(D), { mode }).run(WRITE);
    bench.frame(READ, { answer: "11 22 37 44 AB CD" });
    expect(await messages(bench)).toEqual(["Main Memory Page Read (D2h): page 5, byte 2 reads 37h, expected 33h."]);
  });

  test("it is found too if the host waits instead of polling", async () => {
    const bench = new Bench(D);
    bench.frame(WRITE);
    bench.wait(35_000).frame(READ, { answer: "11 22 37 44" });
    expect(await bench.outcome()).toBe("failed, chip data");
  });

  test.each([
    ["a page", READ],
    ["a buffer", "D4 000000 00"],
    ["the Security Register", "77 000000"],
    ["the lockdown register", "35 000000"],
  ])("unknown contents of %s are learned, and must then stay", async (_, read) => {
    const bench = new Bench(D);
    bench.frame(read, { answer: "C0 FF" });
    bench.frame(read, { answer: "C0 FF 00" });
    expect((await bench.analyse()).totals).toMatchObject({ differences: 0, bytesChecked: 2 });
    bench.frame(read, { answer: "C0 FE" });
    expect(await bench.outcome()).toBe("failed, chip data");
  });

  test("what a buffer shows of an unknown page holds for the page", async () => {
    const bench = new Bench(D).run("53 000A00");
    bench.frame("D4 000000 00", { answer: "12 34" });
    bench.frame(READ, { answer: "12 35" });
    expect(await messages(bench)).toEqual(["Main Memory Page Read (D2h): page 5, byte 1 reads 35h, expected 34h."]);
  });

  test("a page read must wrap, and a continuous read must not", async () => {
    const bench = new Bench(D).run(WRITE, "81 000C00");
    bench.frame("D2 000B07 00000000", { answer: "5A 11" });
    bench.frame("0B 000B07 00", { answer: "5A FF" });
    expect(await bench.outcome()).toBe("passed");
    bench.frame("0B 000B07 00", { answer: "5A 11" });
    expect(await messages(bench)).toEqual([expect.stringContaining("page 6, byte 0 reads 11h, expected FFh")]);
  });

  test("a program without erase is checked only on a page known to be erased", async () => {
    const bench = new Bench(D).run("84 000000 0F", "88 000A00");
    bench.frame(READ, { answer: "F1" });
    expect(await bench.outcome()).toBe("passed");
    bench.run("81 000A00", "88 000A00").frame(READ, { answer: "0E" });
    expect(await bench.outcome()).toBe("failed, chip data");
  });

  test("dual and quad data is checked on the lines that are recorded", async () => {
    const session = (lines: Bench["lines"], opcode: string, width: 2 | 4, answer: string) => {
      const bench = new Bench(F, { quadEnabled: true }).run(WRITE);
      bench.lines.push(...lines);
      bench.frame(`${opcode} 000A00 00`, { answer, wide: [5, width] });
      return bench.outcome();
    };
    expect(await session([], "3B", 2, "11 22 33 44")).toBe("passed");
    expect(await session([], "3B", 2, "11 22 33 C4")).toBe("failed, chip data");
    expect(await session([], "6B", 4, "11 22 33 C4")).toBe("passed");
    expect(await session(["wp", "reset"], "6B", 4, "11 22 33 44")).toBe("passed");
    expect(await session(["wp", "reset"], "6B", 4, "11 22 33 C4")).toBe("failed, chip data");
  });

  test.each([
    [0, false, "passed"],
    [0, true, "passed"],
    [3, true, "failed, chip data"],
  ] as const)("a legacy read in mode %d that is late (%s) has %s", async (mode, late, outcome) => {
    const bench = Object.assign(new Bench(B), { mode }).run(WRITE);
    bench.frame("52 000A00 00000000", { answer: late ? "88 91 19 A2" : "11 22 33 44" });
    expect(await bench.outcome()).toBe(outcome);
  });
});

describe("status", () => {
  const statusAfter = (part: string, frames: string[], answer: string) => {
    const bench = new Bench(part, { undefinedAs: "zeros" }).poll().run(...frames);
    bench.frame("D7", { answer });
    return messages(bench);
  };

  test.each([
    ["FFh between good polls", D, [], "9C FF 9C", /1111 in bits 5:2 \(Density code\), expected 0111/],
    ["busy for no reason", D, [], "1C", /busy, but no operation/],
    ["a page size that changes by itself", D, [], "9D", /1 in bit 0 .* expected 0/],
    ["protection off after Enable", D, ["3D2A7FA9"], "9C", /0 in bit 1 .* expected 1/],
    ["a difference between a page and its copy", D, ["53 000A00", "60 000A00"], "DC", /1 in bit 6/],
    ["no difference where there is one", D, [WRITE, "84 000000 12", "60 000A00"], "9C", /0 in bit 6/],
    ["a failed program", E, [WRITE], "9C A8", /1 in bit 5 of byte 2/],
    ["a suspend that nobody asked for", E, [], "9C 89", /1 in bit 0 of byte 2/],
    ["lockdown enabled after a freeze", E, ["3455AA40"], "9C 88", /1 in bit 3 of byte 2/],
  ])("%s is a difference", async (_, part, frames, answer, message) => {
    expect(await statusAfter(part, frames, answer)).toEqual([expect.stringMatching(message)]);
  });

  test("the undefined bits of the AT45DB021B may do anything", async () => {
    expect(await statusAfter(B, [], "94 95 96 97")).toEqual([]);
  });

  test("the page size is learned from a later status, or from the data alone", async () => {
    const bench = new Bench(D, { pageSize: 256 });
    bench.frame("84 0000FF 11 22");
    bench.frame("D4 000000 00", { read: 1 });
    bench.frame("84 000100 33");
    bench.frame("D4 000000 00", { read: 1 });
    expect(await bench.analyse()).toMatchObject({
      verdict: "passed",
      pageSize: 256,
      learned: [expect.stringMatching(/assumed/)],
    });
    expect(await bench.poll().analyse()).toMatchObject({ verdict: "passed", pageSize: 256, learned: [] });
    expect(await bench.outcome({ pageSize: 264 })).toBe("failed, chip data, chip status");
  });

  test("an answer in deep power-down is a difference", async () => {
    const bench = new Bench(D).poll();
    bench.frame("B9");
    bench.wait(10).frame("D7", { answer: "9C" });
    expect(await bench.outcome()).toBe("failed, chip power-down");
  });
});

describe("busy times", () => {
  /** Programs a page that takes `takesUs`, and reads the status from `fromUs` on. */
  async function program(takesUs: number, fromUs: number) {
    const bench = new Bench(D, { timing: () => takesUs });
    bench.frame(WRITE);
    bench.wait(fromUs).frame("D7", { read: 100 });
    const { verdict, busyTimes } = await bench.analyse();
    return { verdict, ...busyTimes[0] };
  }

  test.each([
    [1, 0, "passed", "passed"],
    [34_980, 34_800, "passed", "passed"],
    [35_020, 34_800, "failed", "failed"],
    [14_000, 50_000, "passed", "inconclusive"],
    [90_000, 20_000, "passed", "inconclusive"],
    [90_000, 50_000, "failed", "failed"],
  ])("%d µs, polled from %d µs on, against a tEP of 35 ms: %s, %s", async (takesUs, fromUs, verdict, status) => {
    const time = await program(takesUs, fromUs);
    expect(time).toMatchObject({ verdict, status, parameter: "tEP", limitUs: 35_000 });
    expect(time.atLeastUs).toBeLessThanOrEqual(takesUs);
    expect(time.atMostUs ?? Infinity).toBeGreaterThanOrEqual(takesUs);
  });

  test("a time with no limit in the datasheet is only measured", async () => {
    const bench = new Bench(D, { timing: () => 500e6 }).run("C794809A");
    expect(await bench.analyse({ allow: ["errata"] })).toMatchObject({
      verdict: "passed",
      busyTimes: [{ parameter: "tCE", status: "no-limit" }],
    });
  });

  test.each(["the RDY/BUSY pin", "SO with the clock stopped"])("%s times an operation", async (means) => {
    const bench = new Bench(B, { timing: () => 700 }).poll();
    bench.frame(WRITE);
    if (means.includes("pin")) bench.wait(710).lines.push("ready");
    else bench.frame("D7", { stopUs: 710 });
    bench.frame(READ, { read: 4 });
    const { busyTimes, warnings, verdict } = await bench.analyse();
    expect([verdict, warnings]).toEqual(["passed", []]);
    expect(busyTimes).toMatchObject([{ atLeastUs: expect.closeTo(700, 1), atMostUs: expect.closeTo(700, 1) }]);
  });

  test("a slow suspend is over tSUSP", async () => {
    const bench = new Bench(E, { timing: (symbol) => (symbol === "tSUSP-erase" ? 90 : 5000) });
    bench.frame("50 000000");
    bench.wait(1000).frame("B0");
    bench.frame("D7", { read: 40 });
    expect(await messages(bench)).toEqual([expect.stringMatching(/Suspend .* over the tSUSP-erase limit/)]);
  });
});

describe("protection", () => {
  test.each([
    ["locked", { lockedSectors: ["0a"] }],
    ["protected", { protectedSectors: ["0a"], protectionEnabled: true, refusalShowsBusy: true }],
  ])("a sector that turns out to be %s is learned", async (_, history) => {
    const bench = new Bench(D, history).run(WRITE);
    bench.frame(READ, { read: 8 });
    expect(await bench.outcome()).toBe("passed, warning write-refused");
  });

  test("with protection on, a near copy is a refused update if the chip never got busy, and damage if it did", async () => {
    for (const [timing, outcome] of [
      ["instant", "passed, warning write-refused"],
      ["typical", "failed, chip data"],
    ] as const) {
      const bench = new Bench(D, { timing, protectionEnabled: true }).run(WRITE);
      bench.frame(READ, { answer: "11 22 37 44" });
      expect(await bench.outcome()).toBe(outcome);
    }
  });

  test("a lost write is a difference once the registers have shown the sector to be open", async () => {
    const bench = new Bench(D, { timing: "instant" }).poll();
    bench.frame("35 000000", { read: 8 });
    bench.run(WRITE).frame(READ, { answer: times(4, "FF") });
    expect(await bench.outcome()).toBe("failed, chip data");
  });

  test("a write that gets into a locked sector is a difference", async () => {
    const bench = new Bench(D, { lockedSectors: ["0a"] });
    bench.frame("35 000000", { read: 8 });
    bench.frame(READ, { read: 4 });
    bench.run(WRITE).frame(READ, { answer: "11 22 33 44" });
    expect(await bench.outcome()).toBe("failed, chip data");
  });

  test("protection that comes on by itself is put down to WP, unless that is known to be high", async () => {
    const bench = new Bench(D).poll().pin("wp", false).poll();
    expect(await bench.outcome()).toBe("passed, warning wp-not-recorded");
    expect(await bench.outcome({ channels: { wp: "high" } })).toBe("failed, chip status");
    bench.lines.push("wp");
    expect(await bench.outcome()).toBe("passed");
  });
});

describe("a recording that starts", () => {
  test("within a frame, during the operation that the frame starts", async () => {
    const bench = new Bench(D);
    bench.frame(WRITE);
    bench.startRecording(9.3).poll().frame(READ, { read: 4 });
    expect(await bench.analyse()).toMatchObject({
      verdict: "passed",
      learned: [expect.stringMatching(/inside a frame/), expect.stringMatching(/was busy/)],
    });
  });

  test("with the chip in deep power-down", async () => {
    const bench = new Bench(D);
    bench.frame("B9");
    bench.wait(10).startRecording().frame("9F", { read: 4 });
    bench.frame("AB");
    bench.wait(35).frame("9F", { read: 4 });
    expect(await bench.outcome()).toBe("passed, warning silent");
  });

  test("with an erase suspended", async () => {
    const bench = new Bench(E);
    bench.frame("50 000000");
    bench.run("B0").startRecording().poll().frame(READ, { read: 4 });
    bench.frame("D0");
    bench.wait(30).poll().frame(READ, { read: 4 });
    expect(await bench.outcome()).toBe("passed");
  });
});
