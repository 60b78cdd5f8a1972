import { Emulator } from "../rigs/emulator";
import { busTo, times } from "./support/emulator-bus";

const PAGE_123H = "03 02 46 00";

describe("page programs", () => {
  test.each([
    ["83 02 47 FF", "A5"],
    ["86 F2 46 00", "5A"],
    ["82 02 46 00", "A5"],
    ["85 02 46 00", "5A"],
  ])("%s erases page 123h and stores the whole buffer of %sh", (frame, byte) => {
    const { send, run, changedPages } = busTo("at45db041d");
    run(`84 00 00 00 ${times(264, "A5")}`, `87 00 00 00 ${times(264, "5A")}`, frame);
    expect(send(PAGE_123H, 264)).toBe(times(264, byte));
    expect(changedPages()).toBe("291");
    expect([send("D1 00 00 00", 1), send("D3 00 00 00", 1)]).toEqual(["A5", "5A"]);
  });

  test("82h wraps in its buffer and programs the older bytes too", () => {
    const { send, run } = busTo("at45db041d");
    run("84 00 00 00 11 22 33", "82 02 47 07 AA BB");
    expect(send("D2 02 47 07 00 00 00 00", 4)).toBe("AA BB 22 33");
  });

  test.each([
    ["88", "84"],
    ["89", "87"],
  ])("%sh only clears bits", (program, write) => {
    const { send, run } = busTo("at45db041d");
    run("81 02 46 00", `${write} 00 00 00 F0 3C FF 00 7E`, `${program} 02 46 00`);
    expect(send(PAGE_123H, 5)).toBe("F0 3C FF 00 7E");
    run(`${write} 00 00 00 0F 66 81 FF E7`, `${program} 02 46 00`);
    expect(send(PAGE_123H, 5)).toBe("00 24 81 00 66");
  });

  test("02h programs only the bytes sent, and wraps within its page", () => {
    const { send, run, violations } = busTo("at45db322f");
    run(`84 00 00 00 ${times(264, "00")}`, "81 02 46 00", "02 02 47 07 AA BB", "02 02 46 01 CC");
    expect(send("D2 02 47 06 00 00 00 00", 5)).toBe("FF AA BB CC FF");
    expect(violations()).toEqual([]);
  });

  test.each([
    ["58", "D1"],
    ["59", "D3"],
  ])("%sh rewrites a page through its buffer, and with data modifies it", (opcode, read) => {
    const { send, run, changedPages } = busTo("at45db322f");
    run(`${opcode} 02 47 FF`);
    expect([changedPages(), send(`${read} 00 00 00`, 3)]).toEqual(["", "01 23 02"]);
    run(`${opcode} 02 47 07 FF EE`);
    expect([changedPages(), send("D2 02 47 06 00 00 00 00", 4)]).toEqual(["291", "06 FF EE 23"]);
  });

  test.each(["at45db041d", "at45db321e"])("%s has no read-modify-write", (part) => {
    const { run, changedPages } = busTo(part);
    run("58 00 00 00 FF EE");
    expect(changedPages()).toBe("");
  });
});

describe("erases", () => {
  test.each([
    ["at45db021b", 264, "81 07 FF FF", "1023"],
    ["at45db021b", 264, "50 00 1F FF", "8-15"],
    ["at45db041d", 264, "81 F0 03 FF", "1"],
    ["at45db041d", 264, "50 0F F0 00", "2040-2047"],
    ["at45db041d", 264, "7C 00 0F FF", "0-7"],
    ["at45db041d", 264, "7C 00 10 00", "8-255"],
    ["at45db041d", 264, "7C 01 FE 00", "8-255"],
    ["at45db041d", 264, "7C F3 FF FF", "256-511"],
    ["at45db041d", 256, "50 00 0F FF", "8-15"],
    ["at45db041d", 256, "7C 07 00 00", "1792-2047"],
    ["at45db161e", 528, "7C 3C 00 00", "3840-4095"],
    ["at45db321d", 528, "50 7F E0 00", "8184-8191"],
    ["at45db321d", 528, "7C 00 20 00", "8-127"],
    ["at45db321d", 528, "7C 02 00 00", "128-255"],
    ["at45db321d", 512, "7C 3F 00 00", "8064-8191"],
    ["at45db322f", 264, "7C 00 10 00", "8-1023"],
    ["at45db322f", 256, "7C 3C 00 00", "15360-16383"],
    ["at45db322f", 264, "C7 94 80 9A 12 34", "0-16383"],
    ["at45db041e", 264, "C7 94 80 9B", ""],
    ["at45db041d", 264, "81 00 02", ""],
  ])("%s, %i: %s erases pages [%s] and no others", (part, pageSize, frame, pages) => {
    const { run, erasedPages, changedPages } = busTo(part, { pageSize });
    run(frame);
    expect([erasedPages(), changedPages()]).toEqual([pages, pages]);
  });

  test.each([
    ["at45db041d-h", undefined, true],
    ["at45db041d-h", "0810", true],
    ["at45db321d-h", undefined, true],
    ["at45db041d-l", undefined, true],
    ["at45db041d-l", "0809", true],
    ["at45db041d-l", "0810", false],
    ["at45db041e-l", undefined, false],
  ])("Chip Erase on %s of date code %s is under the erratum: %s", (part, dateCode, affected) => {
    const { chip, run, violations } = busTo(part, { dateCode, chipEraseErratum: true });
    run("C7 94 80 9A");
    expect(Buffer.from(chip.image()).equals(Buffer.alloc(chip.image().length, 0xff))).toBe(!affected);
    expect(violations()).toEqual(affected ? ["erratum 29.1"] : []);
  });

  test("Block Erase clears a unit that has the erratum", () => {
    const { chip, settle, erasedPages } = busTo("at45db041d-h", { chipEraseErratum: true });
    for (let block = 0; block < 256; block++) {
      chip.transfer([0x50, block >> 4, block << 4, 0]);
      settle();
    }
    expect(erasedPages()).toBe("0-2047");
  });
});

test.each([
  ["53", "60", "84", "D1"],
  ["55", "61", "87", "D3"],
])("%sh copies a page to its buffer, and %sh finds one bit of difference", (transfer, compare, write, read) => {
  const { send, run } = busTo("at45db041d");
  run(`${transfer} 02 46 00`, `${compare} 02 46 00`);
  expect([send(`${read} 00 01 07`, 3), send("D7", 1)]).toEqual(["07 01 23", "9C"]);
  run(`${write} 00 01 07 06`, `${compare} 02 46 00`);
  expect(send("D7", 1)).toBe("DC");
});

describe("EPE", () => {
  test("is set by a program that fails, and cleared by the next operation that succeeds", () => {
    const { run, status } = busTo("at45db322f", { unerasedProgramFails: true });
    run("88 00 02 00");
    expect(status(2)).toBe("B4 A8");
    run("81 00 02 00");
    expect(status(2)).toBe("B4 88");
  });

  test.each(["81 00 02 00", "50 00 00 00", "7C 00 00 00", "C7 94 80 9A", "83 00 02 00", "58 00 02 00"])(
    "is set when %s meets a page that will not erase",
    (frame) => {
      const { chip, run, status } = busTo("at45db041e");
      chip.die.array.erase = (page) => page !== 1;
      run(frame);
      expect(status(2)).toBe("9C A8");
    },
  );

  test("is not set by a refusal", () => {
    const { run, status } = busTo("at45db322f", { unerasedProgramFails: true, lockedSectors: ["0a"] });
    run("88 00 02 00");
    expect(status(2)).toBe("B4 88");
  });
});

describe("a frame that ends off a byte boundary", () => {
  test.each(["02 00 02 05 00 00", "58 00 02 05 00 00", "B9 00", "79 00"])("aborts %s", (frame) => {
    const { cut, settle, status, changedPages } = busTo("at45db322f", { actsOffByteBoundary: true });
    cut(frame, 7);
    settle();
    expect([status(), changedPages()]).toEqual(["B4", ""]);
  });

  test("aborts Resume from Deep Power-Down and Software Reset", () => {
    const { run, send, cut, settle, erasedPages } = busTo("at45db322f", { actsOffByteBoundary: true });
    send("81 00 02 00");
    cut("F0 00 00 00 00", 1);
    settle();
    expect(erasedPages()).toBe("1");
    run("B9");
    cut("AB 00", 1);
    settle();
    expect(send("9F", 1)).toBe("FF");
  });

  test.each([
    [true, "1"],
    [false, ""],
  ])("may go either way where there is no rule: %s", (actsOffByteBoundary, pages) => {
    const { cut, settle, erasedPages } = busTo("at45db041d", { actsOffByteBoundary });
    cut("81 00 02 00 00", 4);
    settle();
    expect(erasedPages()).toBe(pages);
  });
});

describe("page size", () => {
  test("the D series changes only at the next power-up, and for good", () => {
    const { chip, run, status, powerCycle } = busTo("at45db041d");
    run("3D 2A 80 A6");
    expect([status(), chip.pageSize]).toEqual(["9C", 264]);
    powerCycle();
    expect([status(), chip.pageSize]).toEqual(["9D", 256]);
    run("3D 2A 80 A7");
    powerCycle();
    expect(status()).toBe("9D");
  });

  test("the 322F changes at once, in both directions, and remembers", () => {
    const { run, status, powerCycle } = busTo("at45db322f");
    run("3D 2A 80 A6");
    expect(status()).toBe("B5");
    run("F0 00 00 00");
    powerCycle();
    expect(status()).toBe("B5");
    run("3D 2A 80 A7");
    expect(status()).toBe("B4");
  });

  test.each([
    [false, "0-255, 512-2047"],
    [true, ""],
  ])("a change there and back may keep the data (%s), and always keeps a locked sector", (keeps, changed) => {
    const { run, changedPages } = busTo("at45db041e", { pageSizeChangeKeepsData: keeps, lockedSectors: ["1"] });
    run("3D 2A 80 A6", "3D 2A 80 A7");
    expect(changedPages()).toBe(changed);
  });

  test("an ordering code sets the factory's page size", () => {
    expect(new Emulator({ part: "AT45DB041D-SU-SL954" }).pageSize).toBe(256);
  });
});
