/** What counts against the host. None of it may be blamed on the chip. */
import { loadSpec } from "../specs/load";
import { Part } from "../specs/part";
import { Bench } from "./support/trace-bench";

const [D, E] = ["at45db041d-h", "at45db041e-l"];
const WRITE = "82 000A00 11 22 33 44";
const READ = "D2 000A00 00000000";
const BINARY_PAGES = "3D 2A 80 A6";

describe("the page-size switch", () => {
  test.each([D, "at45db321d-h"])("is flagged as permanent on %s, unless it is allowed", async (part) => {
    const bench = new Bench(part).run(BINARY_PAGES);
    expect(await bench.analyse()).toMatchObject({
      verdict: "failed",
      violations: [
        { kind: "permanent-page-size", message: expect.stringMatching(/permanent.* becomes (256|512) bytes/) },
      ],
    });
    expect(await bench.outcome({ allow: ["irreversible"] })).toBe("passed, warning permanent-page-size");
  });

  test("is flagged even if SO is not connected", async () => {
    const bench = new Bench(D);
    bench.frame(BINARY_PAGES);
    expect(await bench.outcome()).toBe("failed, host permanent-page-size");
  });

  test("may take effect at a power cycle that is not recorded", async () => {
    const bench = new Bench(D).run(BINARY_PAGES).pin("vcc", false).pin("vcc", true, 21_000).poll();
    bench.run("82 000500 11").frame("0B 000500 00", { read: 2 });
    const { verdict, frames } = await bench.analyse({ allow: ["irreversible"] });
    expect([verdict, frames.at(-1)?.page]).toEqual(["passed", 5]);
  });

  test("is harmless on the E series, and changes the addresses at once", async () => {
    const bench = new Bench(E).run(BINARY_PAGES, "82 000500 11");
    bench.frame("0B 000500 00", { read: 2 });
    expect(await bench.outcome()).toBe("passed");
    expect((await bench.analyse()).frames.at(-1)).toMatchObject({ command: "array-read-fast", page: 5, byte: 0 });
  });
});

describe("a command that does not wait for the chip", () => {
  async function readAfter(waitUs: number, takesUs: number) {
    const bench = new Bench(D, { timing: () => takesUs }).poll();
    bench.frame(WRITE);
    bench.wait(waitUs).frame(READ, { read: 4 });
    return bench.outcome();
  }

  test.each([
    [10, 14_000, "failed, host command-while-busy"],
    [15_000, 30_000, "failed, host command-while-busy, warning ready-not-checked"],
    [15_000, 14_000, "passed, warning ready-not-checked"],
    [35_000, 35_000, "passed"],
  ])("after %d µs of %d: %s", async (waitUs, takesUs, outcome) =>
    expect(await readAfter(waitUs, takesUs)).toBe(outcome),
  );

  test("is found out by a later status", async () => {
    const bench = new Bench(D, { timing: "max" });
    bench.frame(WRITE);
    bench.wait(20_000).frame("84 000000 55");
    bench.poll().frame("D4 000000 00", { read: 4 });
    expect(await bench.outcome()).toBe("failed, host command-while-busy, warning ready-not-checked");
  });

  test("may use the other buffer, but not the one being programmed", async () => {
    for (const [opcode, outcome] of [
      ["87", "passed"],
      ["84", "failed, host command-while-busy"],
    ]) {
      const bench = new Bench(D);
      bench.frame(WRITE);
      bench.run(`${opcode} 000000 55`).frame(READ, { read: 4 });
      expect(await bench.outcome()).toBe(outcome);
    }
  });
});

test.each([
  ["an opcode that the part lacks", D, ["02 000A00 11"], "failed, host unknown-opcode"],
  ["a byte past the end of the page", D, ["84 000108 11"], "failed, host byte-address"],
  ["Chip Erase under the erratum", D, ["C794809A"], "failed, host erratum"],
  ["a second program without erase", D, [WRITE, "88 000A00"], "failed, host not-erased"],
  ["a lockdown", D, ["3D2A7F30 000000"], "passed, warning irreversible"],
  ["half an address", D, ["81 00"], "passed, warning frame-cut-short"],
])("%s", async (_, part, frames, outcome) => {
  const bench = new Bench(part).poll().run(...frames);
  bench.frame("D4 000000 00", { read: 8 });
  bench.frame(READ, { read: 8 });
  expect(await bench.outcome()).toBe(outcome);
});

test("revision L lifts the erratum after date code 0809", async () => {
  const bench = new Bench("at45db041d-l").run("C794809A");
  const dated = (dateCode: string) => bench.outcome({ part: new Part(loadSpec("at45db041d-l").spec, { dateCode }) });
  expect([await dated("0809"), await dated("0810")]).toEqual(["failed, host erratum", "passed"]);
});

test.each([
  [33e6, "passed"],
  [40e6, "failed, host clock-too-fast"],
])("03h at %d Hz, against 33 MHz: %s", async (clockHz, outcome) => {
  const bench = Object.assign(new Bench(D).run(WRITE), { clockHz });
  bench.frame("03 000A00", { read: 16 });
  expect(await bench.outcome()).toBe(outcome);
});

test.each([
  [5, "failed, host recovery-time"],
  [30, "passed"],
])("a write %d µs after waking, against a tRDPD of 30 µs: %s", async (waitUs, outcome) => {
  const bench = new Bench(D).run("84 000000 00");
  bench.frame("B9");
  bench.wait(10).frame("AB");
  bench.wait(waitUs).run(WRITE).frame(READ, { read: 4 });
  expect(await bench.outcome()).toBe(outcome);
});

test("an erase that ends off a byte boundary may or may not have acted", async () => {
  for (const actsOffByteBoundary of [false, true]) {
    const bench = new Bench(D, { actsOffByteBoundary }).run(WRITE);
    bench.frame("81 000A00 00", { cut: 3 });
    bench.poll().frame(READ, { read: 4 });
    expect(await bench.outcome()).toBe("passed, warning frame-cut-short");
  }
});
