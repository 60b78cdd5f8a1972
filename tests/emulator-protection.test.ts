import { busTo, times } from "./support/emulator-bus";

type Bus = ReturnType<typeof busTo>;

const [ENABLE, DISABLE, ERASE_MARKS, PROGRAM_MARKS, LOCK] = ["A9", "9A", "CF", "FC", "30"].map(
  (it) => `3D 2A 7F ${it}`,
);
const MARK_SECTOR_1 = [ERASE_MARKS, `${PROGRAM_MARKS} 00 FF 00 00 00 00 00 00`];

describe.each([
  ["software protection", ({ run }: Bus) => run(...MARK_SECTOR_1, ENABLE)],
  ["WP", ({ run, pin }: Bus) => (run(...MARK_SECTOR_1), pin("wp", false))],
  ["lockdown", ({ run, powerCycle }: Bus) => (run(`${LOCK} 03 FF 07`), powerCycle())],
])("%s of sector 1", (_, protect) => {
  test.each(["83", "86", "88", "89", "82", "85", "02", "58", "59", "81", "50", "7C"])(
    "stops %sh there and not in sector 2",
    (opcode) => {
      const bus = busTo("at45db041e", { undefinedAs: "zeros" });
      protect(bus);
      bus.run(`${opcode} 02 00 05 00`);
      expect(bus.changedPages()).toBe("");
      bus.run(`${opcode} 04 00 05 00`);
      expect(bus.changedPages()).toMatch(/^512(-519|-767)?$/);
    },
  );

  test("makes Chip Erase skip it", () => {
    const bus = busTo("at45db041e");
    protect(bus);
    bus.run("C7 94 80 9A");
    expect([bus.erasedPages(), bus.changedPages()]).toEqual(["0-255, 512-2047", "0-255, 512-2047"]);
  });
});

describe("sector protection", () => {
  test.each([
    ["C0", "8"],
    ["30", "7"],
    ["0F", "7-8"],
  ])("%sh in byte 0 leaves pages [%s] of 7 and 8 open", (mark, open) => {
    const { run, erasedPages } = busTo("at45db041d");
    run(ERASE_MARKS, `${PROGRAM_MARKS} ${mark} ${times(7, "00")}`, ENABLE, "81 00 0E 00", "81 00 10 00");
    expect(erasedPages()).toBe(open);
  });

  test.each([
    ["at45db041d", 8],
    ["at45db161e", 16],
    ["at45db322f", 32],
    ["at45db321d", 64],
  ])("the register of the %s ships as %i bytes of 00h, erases to FFh, wraps and is kept", (part, length) => {
    const { send, run, powerCycle } = busTo(part, { undefinedAs: "ones" });
    expect(send("32 00 00 00", length + 1)).toBe(`${times(length, "00")} FF`);
    run(ENABLE, ERASE_MARKS);
    expect(send("32 00 00 00", length)).toBe(times(length, "FF"));
    run(`${PROGRAM_MARKS} ${times(length, "00")} C0`);
    powerCycle();
    expect(send("32 00 00 00", 2)).toBe("C0 00");
  });

  test("programming the register alters buffer 1 only", () => {
    const { send, run } = busTo("at45db041d", { undefinedAs: "zeros" });
    run("84 00 00 00 11", "87 00 00 00 22", ...MARK_SECTOR_1);
    expect([send("D1 00 00 00", 1), send("D3 00 00 00", 1)]).toEqual(["00", "22"]);
  });

  test("marks do nothing once protection is disabled, or the power has been off", () => {
    const { run, status, powerCycle, erasedPages } = busTo("at45db041d");
    run(ERASE_MARKS, ENABLE);
    expect(status()).toBe("9E");
    run(DISABLE, "81 00 00 00", ENABLE);
    powerCycle();
    run("81 00 02 00");
    expect([status(), erasedPages()]).toEqual(["9C", "0-1"]);
  });

  test("WP follows Table 9-1", () => {
    const { send, run, pin, status } = busTo("at45db041d");
    pin("wp", false);
    expect(status()).toBe("9E");
    pin("wp", true);
    expect(status()).toBe("9C");
    pin("wp", false);
    run(ENABLE, DISABLE, ERASE_MARKS, `${LOCK} 00 00 00`);
    pin("wp", true);
    expect([status(), send("32 00 00 00", 1), send("35 00 00 00", 1)]).toEqual(["9E", "00", "C0"]);
    run(DISABLE, ERASE_MARKS);
    pin("wp", false);
    run(`${PROGRAM_MARKS} ${times(8, "00")}`);
    pin("wp", true);
    expect([status(), send("32 00 00 00", 1)]).toEqual(["9C", "FF"]);
  });

  test("WP that falls during Chip Erase saves nothing", () => {
    const { send, pin, settle, erasedPages } = busTo("at45db041e", { protectedSectors: ["7"] });
    send("C7 94 80 9A");
    pin("wp", false);
    settle();
    expect(erasedPages()).toBe("0-2047");
  });

  test("WP on the 021B guards the first 256 pages", () => {
    const { run, pin, changedPages } = busTo("at45db021b");
    pin("wp", false);
    run("83 00 00 00", "81 01 FE 00", "81 02 00 00");
    expect(changedPages()).toBe("256");
  });

  test.each([true, false])("a refusal may show busy: %s", (refusalShowsBusy) => {
    const { send, isBusy } = busTo("at45db041d", { refusalShowsBusy, lockedSectors: ["0a"] });
    send("81 00 00 00");
    expect(isBusy()).toBe(refusalShowsBusy);
  });
});

describe("lockdown", () => {
  test("shows C0h for 0a, 30h for 0b and FFh for the rest", () => {
    const { send, run } = busTo("at45db041d");
    run(`${LOCK} 01 FE 00`, `${LOCK} 0E 00 00`);
    expect(send("35 00 00 00", 8)).toBe("30 00 00 00 00 00 00 FF");
    run(`${LOCK} 00 0E 00`);
    expect(send("35 00 00 00", 1)).toBe("F0");
  });

  test("a freeze clears SLE for good and stops further lockdowns", () => {
    const { send, run, status, powerCycle } = busTo("at45db322f");
    run(`${LOCK} 08 00 00`, "34 55 AA 40 00");
    powerCycle();
    run(`${LOCK} 10 00 00`);
    expect([status(2), send("35 00 00 00", 3)]).toEqual(["B4 80", "00 FF 00"]);
  });
});

describe("the Security Register", () => {
  const serialOf = ({ send }: Bus) => send("77 00 00 00", 128).slice(64 * 3);

  test("takes 64 bytes once, wrapping, and keeps the factory's half", () => {
    const bus = busTo("at45db041d");
    const serial = serialOf(bus);
    expect(bus.send("77 00 00 00", 64)).toBe(times(64, "FF"));
    bus.run(`9B 00 00 00 ${times(64, "A5")} 5A`);
    bus.powerCycle();
    bus.run(`9B 00 00 00 ${times(64, "00")}`);
    expect(bus.send("77 00 00 00", 64)).toBe(`5A ${times(63, "A5")}`);
    expect(serialOf(bus)).toBe(serial);
  });

  test("has a factory half that follows the seed", () => {
    const [first, again, other] = [1, 1, 2].map((seed) => serialOf(busTo("at45db041d", { seed })));
    expect(again).toBe(first);
    expect(other).not.toBe(first);
  });
});
