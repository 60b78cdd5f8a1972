import { busTo } from "./support/emulator-bus";

describe("deep power-down", () => {
  test.each([
    ["at45db041d-h", 3, 30, "Table 18-4"],
    ["at45db041d-l", 3, 35, "Table 18-4"],
    ["at45db041e-l", 2, 35, "18.4"],
    ["at45db322f-b", 3, 10, "15.4"],
  ])("the %s enters in %i µs, ignores all but ABh and wakes in %i µs", (part, enterUs, wakeUs, section) => {
    const { chip, send, settle, changedPages, violations } = busTo(part, { timing: "max" });
    send("B9");
    chip.delay(enterUs);
    expect([send("9F", 1), send("D7", 1), send("81 00 00 00")]).toEqual(["FF", "FF", ""]);
    send("AB");
    expect(violations()).toEqual([]);
    chip.delay(wakeUs - 0.01);
    send("81 00 00 00");
    expect(violations()).toEqual([`recovery-time ${section}`]);
    chip.delay(0.01);
    expect(send("9F", 1)).toBe("1F");
    settle();
    expect([changedPages(), violations()]).toEqual(["", []]);
  });

  test.each([
    ["max", "FF"],
    ["instant", "1F"],
  ] as const)("ABh within tEDPD is a violation, and a chip of %s timing then answers %sh", (timing, id) => {
    const { chip, send, violations } = busTo("at45db041d", { timing });
    send("B9");
    send("AB");
    chip.delay(100);
    expect([send("9F", 1), violations()]).toEqual([id, ["recovery-time Table 18-4"]]);
  });

  test.each(["B9", "79"])("the 322F ignores %sh while it is busy", (opcode) => {
    const { send, run, violations } = busTo("at45db322f");
    send("81 00 00 00");
    run(opcode);
    expect([send("9F", 1), violations()]).toEqual(["1F", []]);
  });
});

describe("ultra-deep power-down", () => {
  test("a pulse on CS ends it after tXUDPD; its opcode is ignored and the buffers are lost", () => {
    const { chip, send, run, changedPages } = busTo("at45db041e", { timing: "max", undefinedAs: "zeros" });
    run("84 00 00 00 11", "79");
    send("81 00 00 00", 0, { clockHz: 1e6 });
    chip.delay(139.99);
    expect(send("9F", 1)).toBe("FF");
    chip.delay(0.01);
    expect([send("9F", 1), send("D1 00 00 00", 1), changedPages()]).toEqual(["1F", "00", ""]);
  });

  test.each([
    [9.9, "FF"],
    [10, "1F"],
    [0, "1F"],
  ])("after CS was low for %d µs (0: not timed), the 322F answers %sh", (lowUs, id) => {
    const { chip, send, run } = busTo("at45db322f", { timing: "max" });
    run("79");
    chip.select();
    chip.delay(lowUs);
    chip.deselect();
    chip.delay(70);
    expect(send("9F", 1)).toBe(id);
  });

  test("the bits of a frame count towards tCSLU on a clock that they cannot advance", () => {
    let nowUs = 0;
    const { send } = busTo("at45db322f", { timing: "max", clock: { nowUs: () => nowUs } });
    send("79");
    nowUs = 3;
    send("00 00", 0, { clockHz: 1e6 });
    nowUs = 73;
    expect(send("9F", 1)).toBe("1F");
  });

  test.each([
    ["at45db322f", 70, 0x1f],
    ["at45db322f", 69, 0xff],
    ["at45db041e", 1000, 0xff],
  ])("%s, with CS held low for %i µs before 9Fh, answers %i", (part, us, id) => {
    const { chip, run } = busTo(part, { timing: "max" });
    run("79");
    chip.select();
    chip.delay(us);
    expect(chip.exchange([0x9f, 0])[1]).toBe(id);
  });
});

describe("power-up", () => {
  test.each([
    ["at45db021b-2005", 20_000, 20_000, "6"],
    ["at45db041d-h", 50, 20_000, "16.1"],
    ["at45db041d-l", 70, 20_000, "16.1"],
    ["at45db321e-f", 85, 3000, "16.1"],
    ["at45db322f-b", 70, 3000, "13.1"],
  ])("the %s reads after %i µs and writes after %i µs", (part, readUs, writeUs, section) => {
    const attempt = (frame: string, afterUs: number) => {
      const { chip, send, settle, erasedPages, violations } = busTo(part, { timing: "max" });
      chip.setPower(false);
      chip.delay(300);
      chip.setPower(true);
      chip.delay(afterUs);
      const data = send(frame, 1);
      settle();
      return [data, erasedPages(), ...violations()];
    };
    expect(attempt("D2 00 00 05 00 00 00 00", readUs - 1)).toEqual(["FF", "", `power-up-delay ${section}`]);
    expect(attempt("D2 00 00 05 00 00 00 00", readUs)).toEqual(["05", ""]);
    expect(attempt("81 00 00 00", writeUs - 1)).toEqual(["FF", "", `power-up-delay ${section}`]);
    expect(attempt("81 00 00 00", writeUs)).toEqual(["FF", "0"]);
  });

  test("a power cycle ends deep power-down and loses the buffers", () => {
    const { send, run, powerCycle } = busTo("at45db041d", { undefinedAs: "zeros" });
    run("84 00 00 00 11", "B9");
    powerCycle();
    expect([send("9F", 1), send("D1 00 00 00", 1)]).toEqual(["1F", "00"]);
  });

  test("losing power spoils the page being programmed, and only that", () => {
    const { send, powerCycle, changedPages, status } = busTo("at45db041d");
    send("58 00 02 00");
    powerCycle();
    expect([status(), changedPages()]).toEqual(["9C", "1"]);
  });

  test.each([
    ["zeros", "00"],
    ["ones", "C0"],
  ] as const)("a lockdown that loses power may or may not hold (%s)", (undefinedAs, register) => {
    const { send, powerCycle } = busTo("at45db041d", { undefinedAs });
    send("3D 2A 7F 30 00 00 00");
    powerCycle();
    expect(send("35 00 00 00", 1)).toBe(register);
  });

  test.each([
    [299, ["short-power-down 13.1"]],
    [300, []],
  ])("the 322F off for %i µs: %j", (us, expected) => {
    const { chip, violations } = busTo("at45db322f");
    chip.setPower(false);
    chip.delay(us);
    chip.setPower(true);
    expect(violations()).toEqual(expected);
  });
});

describe("RESET", () => {
  test("holds the chip idle while it is low, and cuts a frame short", () => {
    const { chip, send, pin, settle, changedPages } = busTo("at45db041d");
    chip.select();
    chip.exchange([0x81, 0, 0, 0]);
    pin("reset", false);
    chip.deselect();
    expect(send("9F", 1)).toBe("FF");
    pin("reset", true);
    settle();
    expect([send("9F", 1), changedPages()]).toEqual(["1F", ""]);
  });

  test.each([
    [9.9, 1, ["short-reset Table 18-4"]],
    [10, 0.9, ["recovery-time Table 18-4"]],
    [10, 1, []],
  ])("low for %d µs, then %d µs before a command, also after a power cycle: %j", (lowUs, waitUs, expected) => {
    const { chip, send, powerCycle, violations } = busTo("at45db041d");
    powerCycle();
    chip.setPin("reset", false);
    chip.delay(lowUs);
    chip.setPin("reset", true);
    chip.delay(waitUs);
    send("D7", 1);
    expect(violations()).toEqual(expected);
  });

  test("does not shorten the delay after power-up", () => {
    const { chip, send, pin, violations } = busTo("at45db021b");
    chip.setPower(false);
    pin("reset", false);
    chip.setPower(true);
    pin("reset", true);
    send("D7", 1);
    expect(violations()).toEqual(["power-up-delay 6"]);
  });
});
