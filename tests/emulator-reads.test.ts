import { busTo, bytes, hex, times } from "./support/emulator-bus";

describe("identity", () => {
  test.each([
    ["at45db041d-h", "1F 24 00 00 FF FF", "9C"],
    ["at45db041d-l", "1F 24 00 00 FF FF", "9C"],
    ["at45db321d-h", "1F 27 01 00 FF FF", "B4"],
    ["at45db041e-l", "1F 24 00 01 00 FF", "9C 88"],
    ["at45db161e-j", "1F 26 00 01 00 FF", "AC 88"],
    ["at45db321e-f", "1F 27 01 01 00 FF", "B4 88"],
    ["at45db322f-b", "1F 27 02 01 00 FF", "B4 88"],
  ])("%s has the ID %s and the repeating status %s", (part, id, status) => {
    const { send } = busTo(part, { undefinedAs: "zeros" });
    expect(send("9F", 6)).toBe(id);
    expect(send("D7", 2 * bytes(status).length)).toBe(`${status} ${status}`);
  });

  test.each([
    [0x00, "zeros", "00 00", "94"],
    [0xff, "ones", "FF FF", "D7"],
  ] as const)(
    "the 021B leaves SO at %i for 9Fh, and three status bits undefined",
    (undriven, undefinedAs, id, status) => {
      const { send, violations } = busTo("at45db021b", { undriven, undefinedAs, idRepeats: true });
      expect([send("9F", 2), send("D7", 1)]).toEqual([id, status]);
      expect(violations()).toEqual([]);
    },
  );

  test("only the E series promises that SO floats after the ID", () => {
    expect(busTo("at45db041d", { idRepeats: true }).send("9F", 6)).toBe("1F 24 00 00 1F 24");
    expect(busTo("at45db041e", { idRepeats: true }).send("9F", 6)).toBe("1F 24 00 01 00 FF");
  });
});

describe("array reads", () => {
  // Page 123h, byte 0; then the last two bytes of the array; then page 123h again with every don't-care bit set.
  test.each([
    ["at45db021b", 264, "02 46 00", "07 FF 06", "06 07 00 00", "02 46 00"],
    ["at45db041d", 264, "02 46 00", "0F FF 06", "06 07 00 00", "F2 46 00"],
    ["at45db041d", 256, "01 23 00", "07 FF FE", "FE FF 00 00", "F9 23 00"],
    ["at45db161e", 528, "04 8C 00", "3F FE 0E", "0E 0F 00 00", "C4 8C 00"],
    ["at45db161e", 512, "02 46 00", "1F FF FE", "FE FF 00 00", "E2 46 00"],
    ["at45db321d", 528, "04 8C 00", "7F FE 0E", "0E 0F 00 00", "84 8C 00"],
    ["at45db321d", 512, "02 46 00", "3F FF FE", "FE FF 00 00", "C2 46 00"],
    ["at45db322f", 264, "02 46 00", "7F FF 06", "06 07 00 00", "02 46 00"],
    ["at45db322f", 256, "01 23 00", "3F FF FE", "FE FF 00 00", "81 23 00"],
  ])("%s in %i-byte pages is addressed as its bit table says", (part, pageSize, page, end, wrapped, dontCare) => {
    const { send, violations } = busTo(part, { pageSize });
    expect(send(`E8 ${page} 00 00 00 00`, 4)).toBe("01 23 02 03");
    expect(send(`E8 ${end} 00 00 00 00`, 4)).toBe(wrapped);
    expect(send(`E8 ${dontCare} FF FF FF FF`, 4)).toBe("01 23 02 03");
    expect(violations()).toEqual([]);
  });

  test.each([
    ["01", 0],
    ["03", 0],
    ["0B", 1],
    ["1B", 2],
    ["E8", 4],
    ["68", 4],
  ])("%sh takes %i dummy bytes and runs into the next page", (opcode, dummies) => {
    expect(busTo("at45db041e").send(`${opcode} 02 47 06 ${times(dummies, "00")}`, 4)).toBe("06 07 01 24");
  });

  test.each(["D2", "52"])("%sh wraps within its page", (opcode) => {
    expect(busTo("at45db041d").send(`${opcode} 02 47 06 00 00 00 00`, 4)).toBe("06 07 01 23");
  });

  test("reads leave both buffers alone, and CS ends one at any bit", () => {
    const { send, run, cut } = busTo("at45db041d");
    run("84 00 00 00 11", "87 00 00 00 22", "03 00 00 00 00", "D2 00 00 00 00 00 00 00 00");
    cut("03 00 00 00 00", 3);
    expect([send("D1 00 00 00", 1), send("D3 00 00 00", 1)]).toEqual(["11", "22"]);
  });
});

describe("buffers", () => {
  test.each([
    ["D4 00 01 06 00", "A1 A2 A3 A4"],
    ["54 00 01 06 00", "A1 A2 A3 A4"],
    ["D1 FF FF 06", "A1 A2 A3 A4"],
    ["D1 00 00 00", "A3 A4"],
    ["D6 00 01 06 00", "B1 B2 B3 B4"],
    ["56 00 01 06 00", "B1 B2 B3 B4"],
    ["D3 00 01 06", "B1 B2 B3 B4"],
  ])("after writes that wrap, %s gives %s", (read, expected) => {
    const { send, run, changedPages } = busTo("at45db041d");
    run("84 00 01 06 A1 A2 A3 A4", "87 FF FF 06 B1 B2 B3 B4");
    expect(send(read, bytes(expected).length)).toBe(expected);
    expect(changedPages()).toBe("");
  });

  test("a binary buffer wraps after 256 bytes", () => {
    const { send } = busTo("at45db041d", { pageSize: 256 });
    send("84 00 00 FF A1 A2");
    expect(send("D1 00 00 00", 1)).toBe("A2");
  });
});

describe("SPI modes", () => {
  test("the 021B's legacy reads are one clock late in mode 0 only", () => {
    const { send } = busTo("at45db021b", { undriven: 0x00 });
    send("84 00 00 00 A5 81");
    expect(send("54 00 00 00 00", 2, { mode: 3 })).toBe("A5 81");
    expect(send("54 00 00 00 00", 2, { mode: 0 })).toBe("52 C0");
    for (const mode of [0, 3] as const) expect(send("D4 00 00 00 00", 2, { mode })).toBe("A5 81");
  });

  test("a frame clocked bit by bit reads as one clocked in bytes", () => {
    const { chip, so } = busTo("at45db041d");
    chip.select();
    for (const bit of "10011111") {
      expect(chip.output().driven).toBe(0);
      chip.tick(Number(bit));
    }
    const bits = Array.from({ length: 16 }, () => [so(), chip.tick(0)][0]);
    expect(bits.join("")).toBe("0001111100100100");
    chip.deselect();
    expect(chip.output().driven).toBe(0);
  });
});

describe("dual and quad I/O on the 322F", () => {
  const levelsOf = (header: string, clocks: number, mask: number) => {
    const { chip } = busTo("at45db322f", { quadEnabled: true });
    chip.select();
    chip.exchange(bytes(header));
    return Array.from({ length: clocks }, () => [chip.output().levels & mask, chip.tick(0)][0]);
  };

  test("3Bh puts bit 7 on I/O1 and bit 6 on I/O0", () => {
    expect(levelsOf("3B 00 00 B4 00", 4, 0b11)).toEqual([0b10, 0b11, 0b01, 0b00]);
  });

  test("6Bh puts bits 7 to 4 on I/O3 to I/O0", () => {
    expect(levelsOf("6B 00 00 B4 00", 4, 0b1111)).toEqual([0xb, 0x4, 0xb, 0x5]);
  });

  test.each([
    ["24", 2, "D1", "5A C3"],
    ["27", 2, "D3", "5A C3"],
    ["44", 4, "D1", "00 00"],
    ["47", 4, "D3", "00 00"],
  ] as const)("%sh writes on %i lines; without QE, %sh reads %s", (opcode, lines, read, withoutQe) => {
    const { chip, send, run } = busTo("at45db322f", { undefinedAs: "zeros" });
    const write = () => {
      chip.select();
      chip.exchange(bytes(`${opcode} 00 00 00`));
      chip.exchange([0x5a, 0xc3], lines);
      chip.deselect();
      return send(`${read} 00 00 00`, 2);
    };
    expect(write()).toBe(withoutQe);
    run("3D 2A 81 66");
    expect(write()).toBe("5A C3");
  });

  test("QE is bit 7 of 3Fh, enables 6Bh, and survives a reset and a power cycle", () => {
    const { chip, send, run, powerCycle } = busTo("at45db322f");
    const state = () => {
      chip.select();
      chip.exchange(bytes("6B 02 46 00 00"));
      const data = hex(chip.exchange([0, 0], 4));
      chip.deselect();
      return [send("3F", 2), data];
    };
    expect(state()).toEqual(["08 08", "FF FF"]);
    run("3D 2A 81 66", "F0 00 00 00");
    powerCycle();
    expect(state()).toEqual(["88 88", "01 23"]);
    run("3D 2A 81 67");
    expect(state()).toEqual(["08 08", "FF FF"]);
  });

  test("with QE set, WP and RESET control nothing", () => {
    const { pin, run, erasedPages } = busTo("at45db322f", { quadEnabled: true, protectedSectors: ["0a"] });
    pin("wp", false);
    pin("reset", false);
    run("81 00 02 00");
    expect(erasedPages()).toBe("1");
  });
});
