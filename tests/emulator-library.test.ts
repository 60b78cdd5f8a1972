import fc from "fast-check";
import { Emulator, InputError } from "../rigs/emulator";
import { start } from "./support/cli";
import { busTo, hex, times } from "./support/emulator-bus";

describe("violations", () => {
  test.each([
    ["at45db021b", {}, "E8 D2 D4 D7 84", 20, "8.2"],
    ["at45db041d", {}, "E8 0B D2 D4 D7 9F 84", 66, "Table 18-4"],
    ["at45db041d", {}, "03 D1 D3", 33, "Table 18-4"],
    ["at45db041d", { grade: "2.5V" }, "E8 0B D7", 50, "Table 18-4"],
    ["AT45DB041D-SU-2.5", {}, "0B", 50, "Table 18-4"],
    ["at45db041e", { vcc: 1.8 }, "0B D7", 70, "18.4"],
    ["at45db041e", { vcc: 2.3 }, "0B D7", 85, "18.4"],
    ["at45db161e", {}, "D2 D7", 70, "18.4"],
    ["at45db161e", {}, "01", 15, "18.4"],
    ["AT45DB321E-MHF-T", {}, "1B", 70, "18.4"],
    ["at45db322f", {}, "1B D2 D7", 104, "15.4"],
    ["at45db322f", {}, "0B E8 D4 3B", 85, "15.4"],
    ["at45db322f", { quadEnabled: true }, "6B", 70, "15.4"],
    ["at45db322f", {}, "03 D1", 50, "15.4"],
    ["at45db322f", { vcc: 1.8 }, "03", 40, "15.4"],
    ["at45db322f", {}, "01", 20, "15.4"],
  ])("%s %j takes %s at up to %i MHz", (part, options, opcodes, mhz, section) => {
    const { send, violations } = busTo(part, options);
    for (const opcode of opcodes.split(" ")) {
      send(`${opcode} 00 00 00`, 0, { clockHz: mhz * 1e6 });
      expect([opcode, violations()]).toEqual([opcode, []]);
      send(`${opcode} 00 00 00`, 0, { clockHz: mhz * 1e6 + 1 });
      expect([opcode, violations()]).toEqual([opcode, [`clock-too-fast ${section}`]]);
    }
  });

  test.each([
    ["at45db041d", {}, "06", "unknown-opcode 15"],
    ["at45db041d", {}, "3D 2A 80 A7", "unknown-opcode 15"],
    ["at45db021b", {}, "0B 00 00 00 00", "unknown-opcode Tables 5-3 to 5-5"],
    ["at45db041d", {}, "03 00 01 08", "byte-address 6.3"],
    ["at45db041d", {}, "84 00 01 08 00 00", "byte-address 7.1"],
    ["at45db041e", {}, "58 00 01 08 00", "byte-address 9.3"],
    ["at45db021b", {}, "53 08 00 00", "reserved-bits 5.3.1"],
    ["at45db322f", {}, "03 80 00 00", "reserved-bits 4.2"],
    ["at45db322f", { vcc: 2.2 }, "57", "supply Table 12-5"],
    ["at45db041d", {}, "88 00 00 00", "not-erased 7.3"],
    ["at45db041e", {}, "02 00 00 05 00", "not-erased 6.5"],
  ])("%s %j reports %s as %s", (part, options, frame, expected) => {
    const { send, violations } = busTo(part, options);
    send(frame);
    expect(violations()).toEqual([expected]);
  });

  test("each says what happened, and when", () => {
    const chip = new Emulator({ part: "at45db041d" });
    chip.transfer([0x50, 0, 0, 0]);
    chip.transfer([0x53, 0, 0, 0]);
    const message = "Page to Buffer 1 Transfer (53h) came while Block Erase (50h) was running.";
    expect(chip.violations).toEqual([{ kind: "command-while-busy", message, section: "14.2", atUs: 40 }]);
  });
});

describe("what the datasheet leaves undefined", () => {
  test.each([
    ["a buffer at power-up", [], "D1 00 00 00", 0],
    ["a byte address past the page", [], "03 00 01 08", 0],
    ["a read while busy", ["81 00 00 00"], "03 00 04 00", 0],
    ["the bytes after the protection register", [], "32 00 00 00", 8],
    ["the bytes after the Security Register", [], "77 00 00 00", 128],
  ])("%s is noise that follows the seed", (_, before, frame, skip) => {
    const [first, again, other] = [7, 7, 8].map((seed) => {
      const { send } = busTo("at45db041d", { seed });
      before.forEach((it) => send(it));
      return send(frame, skip + 16).slice(skip * 3);
    });
    expect(again).toBe(first);
    expect(other).not.toBe(first);
  });

  test.each([
    ["at45db021b", "0-1022"],
    ["at45db041d", "0-2047"],
  ])("a new %s is blank in pages %s", (part, pages) => {
    expect(busTo(part, { image: undefined, lastPageWritten: true }).erasedPages()).toBe(pages);
  });
});

describe("the library", () => {
  test("without a clock, polling alone ends a 14 ms program: 16 µs a poll at 1 MHz", () => {
    const chip = new Emulator({ part: "at45db041d" });
    chip.transfer([0x83, 0, 0, 0]);
    let polls = 0;
    while (polls < 2000 && chip.transfer([0xd7], 1)[0] < 0x80) polls++;
    expect(polls).toBe(875);
  });

  test("what it returns is the caller's to keep", () => {
    const { chip } = busTo("at45db041d");
    const [first, second] = [2, 4].map((page) => chip.transfer([0x03, 0, page << 1, 0], 2));
    expect([hex(first), hex(second)]).toEqual(["00 02", "00 04"]);
  });

  test("a used chip shows its history on the bus", () => {
    const { send, status } = busTo("at45db041e", {
      protectedSectors: ["0b", "2"],
      lockedSectors: ["1"],
      protectionEnabled: true,
      lockdownFrozen: true,
      securityData: new Uint8Array(64).fill(0x42),
    });
    const registers = ["32", "35", "77"].map((opcode) => send(`${opcode} 00 00 00`, 3));
    expect([status(2), ...registers]).toEqual(["9E 80", "30 00 FF", "00 FF 00", times(3, "42")]);
  });

  test.each([
    [{ part: undefined }, "The emulator needs a part"],
    [{ part: "at45db041x" }, "Did you mean at45db041"],
    [{ pageSize: 512 }, "has no page size of 512 bytes: use 264 or 256"],
    [{ timing: "fast" }, 'timing must be one of typical, max, instant, varied, not "fast"'],
    [{ undriven: 1 }, "undriven must be one of 0, 255, not 1"],
    [{ refusalShowsBusy: "no" }, "refusalShowsBusy must be one of true, false"],
    [{ clockHz: 0 }, "clockHz must be a number from 1 up"],
    [{ seed: NaN }, "seed must be a number"],
    [{ vcc: 5 }, "5 V is outside 2.7 to 3.6 V"],
    [{ dateCode: "200810" }, "is not a year and a week"],
    [{ image: new Uint8Array(524288) }, "holds 540672 in 264-byte pages"],
    [{ lockedSectors: ["8"] }, 'has no sector "8"'],
  ])("refuses bad options, number %#", (options: any, message) => {
    const create = () => new Emulator({ part: "at45db041d", ...options });
    expect(create).toThrow(InputError);
    expect(create).toThrow(message);
  });

  test("no traffic at all makes it throw or change a locked sector", () => {
    const opcodes = "02 03 0B 25 3B 50 53 58 60 79 7C 81 82 84 88 AB B0 B9 D0 D7 F0000000 C794809A 3D2A7FCF 9B000000";
    const frame = fc.tuple(fc.constantFrom(...opcodes.split(" ")), fc.uint8Array({ maxLength: 9 }), fc.nat(20_000));
    const step = fc.oneof({ arbitrary: frame, weight: 8 }, fc.constantFrom("wp", "reset", "power"));
    const property = fc.property(fc.array(step, { minLength: 30, maxLength: 60 }), (steps) => {
      const { chip, send, pin, powerCycle, changedPages } = busTo("at45db041e", { lockedSectors: ["0a"] });
      for (const [at, it] of steps.entries()) {
        if (it === "power") powerCycle();
        else if (typeof it === "string") pin(it, at % 3 > 0);
        else chip.delay(send(it[0] + hex(it[1]), 2).length * it[2]);
      }
      expect(changedPages()).not.toMatch(/^[0-7]\b/);
    });
    fc.assert(property, { seed: 45, numRuns: 60 });
  });

  test("the example driver test passes against the built package", async () => {
    const { code, stdout } = await start(process.execPath, ["--test-reporter=tap", "examples/driver.test.mjs"])
      .finished;
    expect(stdout).toMatch(/^# pass 3$/m);
    expect(code).toBe(0);
  });
});
