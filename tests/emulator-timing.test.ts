import { busTo, hex } from "./support/emulator-bus";

const [MS, S] = [1e3, 1e6];

function expectBusyFor(bus: ReturnType<typeof busTo>, frame: string, us: number) {
  bus.send(frame);
  bus.chip.delay(us - 0.01);
  const before = bus.isBusy();
  bus.chip.delay(0.01);
  expect({ frame, busy: [before, bus.isBusy()] }).toEqual({ frame, busy: [true, false] });
}

describe("busy times", () => {
  const FRAMES = ["53", "60", "83", "88", "81", "50", "7C"].map((opcode) => `${opcode} 00 00 00`).concat("C7 94 80 9A");

  // tXFR, tCOMP, tEP, tP, tPE, tBE, tSE, tCE
  test.each([
    ["at45db021b-2002", {}, [250, 250, 20 * MS, 14 * MS, 8 * MS, 12 * MS]],
    ["at45db021b-2005", {}, [250, 250, 20 * MS, 14 * MS, 8 * MS, 12 * MS]],
    ["at45db041d-h", {}, [400, 400, 35 * MS, 4 * MS, 32 * MS, 75 * MS, 5 * S]],
    ["at45db041d-l", {}, [200, 200, 35 * MS, 4 * MS, 32 * MS, 75 * MS, 5 * S, 12 * S]],
    ["at45db321d-h", {}, [400, 400, 40 * MS, 6 * MS, 35 * MS, 100 * MS, 5 * S]],
    ["at45db041e-l", {}, [100, 100, 25 * MS, 3 * MS, 25 * MS, 35 * MS, 1.1 * S, 17 * S]],
    ["at45db161e-j", {}, [200, 200, 25 * MS, 4 * MS, 35 * MS, 100 * MS, 2 * S, 40 * S]],
    ["at45db321e-f", {}, [200, 200, 35 * MS, 4 * MS, 35 * MS, 100 * MS, 1.4 * S, 80 * S]],
    ["at45db322f-b", {}, [100, 100, 360 * MS, 5 * MS, 400 * MS, 400 * MS, 16 * S, 250 * S]],
    ["at45db322f-b", { cycles: 20_000 }, [100, 100, 150 * MS, 4.5 * MS, 100 * MS, 200 * MS, 8 * S, 125 * S]],
  ])("%s %j takes its datasheet's maxima", (part, conditions, times) => {
    const bus = busTo(part, { timing: "max", ...conditions });
    times.forEach((us, at) => expectBusyFor(bus, FRAMES[at], us));
  });

  // From tEP on.
  test.each([
    ["at45db041d-l", {}, [14 * MS, 2 * MS, 13 * MS, 30 * MS, 1.6 * S, 6 * S]],
    ["at45db321d-h", {}, [17 * MS, 3 * MS, 15 * MS, 45 * MS, 1.6 * S]],
    ["at45db041e-l", { vcc: 1.8 }, [10 * MS, 1.5 * MS, 12 * MS, 30 * MS, 0.7 * S, 6 * S]],
    ["at45db041e-l", {}, [15 * MS, 1.5 * MS, 12 * MS, 30 * MS, 0.7 * S, 5 * S]],
    ["at45db161e-j", {}, [17 * MS, 3 * MS, 12 * MS, 45 * MS, 1.4 * S, 22 * S]],
    ["at45db321e-f", {}, [17 * MS, 3 * MS, 12 * MS, 45 * MS, 0.7 * S, 45 * S]],
    ["at45db322f-b", {}, [19 * MS, 3.5 * MS, 15 * MS, 60 * MS, 7.6 * S, 110 * S]],
  ])("%s %j takes its typical times by default", (part, conditions, times) => {
    const bus = busTo(part, conditions);
    times.forEach((us, at) => expectBusyFor(bus, FRAMES[at + 2], us));
  });

  test.each([
    ["at45db041d", "3D 2A 7F CF", 32 * MS],
    ["at45db041d", "3D 2A 7F FC 00", 4 * MS],
    ["at45db041d", "3D 2A 7F 30 00 00 00", 4 * MS],
    ["at45db041d", "9B 00 00 00 00", 4 * MS],
    ["at45db041d", "3D 2A 80 A6", 4 * MS],
    ["at45db041d", "58 00 00 00", 35 * MS],
    ["at45db041d", "85 00 00 00 00", 35 * MS],
    ["at45db041e", "3D 2A 80 A6", 25 * MS],
    ["at45db041e", "34 55 AA 40", 200],
    ["at45db041e", "9B 00 00 00 00", 500],
  ])("on the %s, %s takes at most %i µs", (part, frame, us) =>
    expectBusyFor(busTo(part, { timing: "max" }), frame, us),
  );

  test("a byte program takes tBP for each byte", () => expectBusyFor(busTo("at45db322f"), "02 00 00 00 00 00 00", 36));
});

describe("while busy", () => {
  test("the status changes within one frame, in both bytes", () => {
    const { chip, send } = busTo("at45db161e", { undefinedAs: "zeros" });
    send("81 00 00 00");
    chip.select();
    chip.exchange([0xd7]);
    const read = (length: number) => hex(chip.exchange(new Uint8Array(length)));
    expect(read(3)).toBe("2C 08 2C");
    chip.delay(12 * MS);
    expect(read(3)).toBe("88 AC 88");
  });

  test.each([
    ["at45db021b", 1],
    ["at45db041d", 0],
  ])("with the clock stopped, SO of the %s ends at %i", (part, level) => {
    const { chip, send, settle, so } = busTo(part);
    send("81 00 00 00");
    chip.select();
    chip.exchange([0xd7]);
    expect(so()).toBe(0);
    settle();
    expect(so()).toBe(level);
  });

  test.each([
    [0, true, [1, 0]],
    [0, false, [0, 1]],
    [3, true, [1, 0]],
  ] as const)("25h in mode %i changes SO without a clock (falling: %s)", (mode, interruptFallsWhenReady, levels) => {
    const { chip, send, settle, so } = busTo("at45db322f", { interruptFallsWhenReady, undriven: 0x00 });
    send("81 00 00 00");
    chip.select({ mode });
    chip.exchange([0x25]);
    if (mode === 3) {
      expect(so()).toBe(0);
      chip.tick(0);
    }
    expect([so(), (settle(), so())]).toEqual(levels);
  });

  test.each([
    ["at45db021b", false],
    ["at45db321d", false],
    ["at45db041d", true],
  ])("RDY/BUSY of the %s is high: %s", (part, high) => {
    const { chip, send, settle } = busTo(part);
    send("53 00 00 00");
    expect(chip.readyPin).toBe(high);
    settle();
    expect(chip.readyPin).toBe(true);
  });

  test("a D part serves its ID and the other buffer", () => {
    const { send, settle, violations } = busTo("at45db041d");
    send("82 00 00 00 11");
    send("87 00 00 00 22");
    expect([send("D3 00 00 00", 1), send("9F", 2)]).toEqual(["22", "1F 24"]);
    settle();
    expect(send("03 00 00 00", 1)).toBe("11");
    expect(violations()).toEqual([]);
  });

  test.each([
    ["at45db021b", "83 00 00 00", "D6 00 00 00 00", []],
    ["at45db021b", "83 00 00 00", "E8 00 00 00 00 00 00 00", ["command-while-busy 5.4"]],
    ["at45db041d", "81 00 00 00", "84 00 00 00 00", []],
    ["at45db041d", "83 00 00 00", "84 00 00 00 00", ["command-while-busy 14.2"]],
    ["at45db041d", "83 00 00 00", "81 00 02 00", ["command-while-busy 14.2"]],
    ["at45db041d", "3D 2A 7F CF", "D7", []],
    ["at45db041d", "3D 2A 7F CF", "9F", ["command-while-busy 14.2"]],
    ["at45db322f", "83 00 00 00", "87 00 00 00 00", []],
    ["at45db322f", "83 00 00 00", "D3 00 00 00", ["command-while-busy 11"]],
    ["at45db322f", "83 00 00 00", "3F", ["command-while-busy 11"]],
  ])("on the %s during %s, %s gives the violations %j", (part, running, next, expected) => {
    const { send, violations } = busTo(part);
    send(running);
    send(next);
    expect(violations()).toEqual(expected);
  });
});
