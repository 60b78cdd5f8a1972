import { busTo } from "./support/emulator-bus";

const STARTS = { PS1: "88 08 00 00", PS2: "89 08 00 00", ES: "7C 08 00 00" };

/** A 322F with an operation on sector 1 suspended. Page 1024 and page 2048 are erased. */
function suspended(frame: string, options = {}) {
  const bus = busTo("at45db322f", { quadEnabled: true, ...options });
  bus.run("81 08 00 00", "81 10 00 00", "84 00 00 00 11", "87 00 00 00 22");
  bus.send(frame);
  bus.run("B0");
  return bus;
}

describe("Table 4-8", () => {
  const [ALL, NONE] = ["PS1 PS2 ES", ""];
  const ROWS = Object.entries({
    [ALL]: ["01", "03", "0B", "1B", "E8", "D2", "3B", "6B", "D1", "D4", "D3", "D6", "32", "35", "77", "3F", "D7", "9F"],
    "PS2 ES": ["84", "24", "44", "53", "60"],
    "PS1 ES": ["87", "27", "47", "55", "61"],
    ES: ["88", "89", "02"],
    [NONE]: ["83", "86", "82", "85", "58", "59", "81", "50", "7C", "B9", "AB", "79"],
  }).flatMap(([states, opcodes]) => opcodes.map((opcode) => [`${opcode} 10 00 00`, states]));
  const SEQUENCES = ["A9", "9A", "CF", "FC 00", "30 10 00 00"].map((end) => `3D 2A 7F ${end}`);
  for (const frame of [...SEQUENCES, "C7 94 80 9A", "34 55 AA 40", "9B 00 00 00 00"]) ROWS.push([frame, NONE]);

  test.each(Object.entries(STARTS))("%s allows what its column allows", (state, start) => {
    const { run, violations, status, send, changedPages } = suspended(start);
    const allowed = ROWS.filter(([, states]) => states.includes(state));
    const snapshot = () => [status(2), changedPages(), ...["32", "35", "77"].map((it) => send(`${it} 00 00 00`, 3))];
    const before = snapshot();
    for (const [frame] of ROWS.filter((row) => !allowed.includes(row))) {
      run(frame);
      expect([frame, violations()]).toEqual([frame, ["command-in-suspend Table 4-8"]]);
    }
    expect(snapshot()).toEqual(before);
    for (const [frame] of allowed) {
      run(frame);
      expect([frame, violations().filter((it) => !it.startsWith("not-erased"))]).toEqual([frame, []]);
    }
  });

  test("a write to the suspended buffer is ignored, and one to the other is obeyed", () => {
    const { send, run } = suspended(STARTS.PS1);
    run("84 00 00 00 33", "87 00 00 00 44", "D0");
    expect([send("03 08 00 00", 1), send("D3 00 00 00", 1)]).toEqual(["11", "44"]);
  });
});

test.each([
  [STARTS.PS1, 10, "8A"],
  [STARTS.PS2, 10, "8C"],
  [STARTS.ES, 15, "89"],
  ["81 08 00 00", 15, "89"],
  ["50 08 00 00", 15, "89"],
  ["C7 94 80 9A", 15, "89"],
])("%s suspends within %i µs to the status B4 %s, and resumes within 3 µs", (frame, us, second) => {
  const { chip, send, status } = busTo("at45db322f", { timing: "max" });
  send(frame);
  send("B0 FF");
  chip.delay(us - 0.01);
  expect(status(2)).toBe("34 08");
  chip.delay(0.01);
  expect(status(2)).toBe(`B4 ${second}`);
  send("D0 FF");
  send("B0");
  chip.delay(3);
  expect(status(2)).toBe("34 08");
  chip.delay(100);
  expect(status(2)).toBe("34 08");
});

test("a resumed erase goes on where it stopped", () => {
  const { chip, send, run, isBusy, erasedPages } = busTo("at45db322f");
  send("81 00 02 00");
  chip.delay(10_000 - 10);
  run("B0");
  chip.delay(1e6);
  send("D0");
  chip.delay(1 + 4_999);
  expect(isBusy()).toBe(true);
  chip.delay(1);
  expect([isBusy(), erasedPages()]).toEqual([false, "1"]);
});

test.each(["53 00 00 00", "60 00 00 00", "58 00 00 00"])("%s cannot be suspended", (frame) => {
  expect(suspended(frame).status(2)).toBe("B4 88");
});

test("a read is undefined inside the suspended sector, and true again after it", () => {
  const { send } = suspended("81 08 00 00", { undefinedAs: "zeros" });
  expect(send("03 07 FF 06", 4)).toBe("06 07 00 00");
  expect(send("03 0F FF 06", 2 + 264 + 2)).toMatch(/^00 00( FF){264} 08 01$/);
});

test("a suspended Chip Erase hides every sector but the locked ones", () => {
  const { send } = suspended("C7 94 80 9A", { undefinedAs: "ones", lockedSectors: ["3"] });
  expect([send("03 00 02 00", 2), send("03 18 00 00", 2)]).toEqual(["FF FF", "0C 00"]);
});

test("a program into the sector whose erase is suspended aborts", () => {
  const { send, run, status } = suspended("81 08 02 00");
  run("88 08 00 00");
  expect(status(2)).toBe("B4 89");
  run("D0");
  expect(send("03 08 00 00", 1)).toBe("FF");
});

test("a program within an erase suspend can be suspended too, and resumes first", () => {
  const { send, run, status, erasedPages, violations } = suspended(STARTS.ES);
  send("89 10 00 00");
  run("B0");
  expect(status(2)).toBe("B4 8D");
  run("D0");
  expect([status(2), send("03 10 00 00", 1)]).toEqual(["B4 89", "22"]);
  run("D0");
  expect([status(2), erasedPages(), violations()]).toEqual(["B4 88", "1024-2047", []]);
});

describe.each([
  ["Software Reset", (bus: ReturnType<typeof busTo>) => bus.run("F0 00 00 00")],
  ["RESET", (bus: ReturnType<typeof busTo>) => (bus.pin("reset", false), bus.pin("reset", true))],
])("%s", (_, reset) => {
  test.each([
    ["83 00 12 00", "9"],
    ["50 00 10 00", "8-15"],
    ["7C 02 00 00", "256-511"],
    ["C7 94 80 9A", "0-1791"],
  ])("ends %s, running or suspended, and spoils only pages %s", (frame, pages) => {
    for (const suspend of [false, true]) {
      const bus = busTo("at45db041e", { lockedSectors: ["7"] });
      bus.send(frame);
      if (suspend) bus.run("B0");
      reset(bus);
      expect([bus.status(2), bus.changedPages(), bus.erasedPages()]).toEqual(["9C 88", pages, ""]);
      expect(bus.violations()).toEqual([]);
    }
  });
});

test("Software Reset takes tSWRST and keeps the registers", () => {
  const { chip, send, isBusy } = busTo("at45db041e", { timing: "max", protectedSectors: ["1"], lockedSectors: ["0b"] });
  send("81 00 00 00");
  send("F0 00 00 00 FF");
  chip.delay(34.99);
  expect(isBusy()).toBe(true);
  chip.delay(0.01);
  expect([isBusy(), send("32 00 00 00", 2), send("35 00 00 00", 2)]).toEqual([false, "00 FF", "30 00"]);
});
