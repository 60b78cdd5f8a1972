import { shippedSpecs } from "../specs/catalogue";
import { Part } from "../specs/part";
import { variedHistory } from "../rigs/emulator/history";
import { variedTraits } from "../rigs/emulator/traits";
import { busTo } from "./support/emulator-bus";

describe("legal variation", () => {
  const seeds = Array.from({ length: 40 }, (_, seed) => seed);

  test("gives both answers to every open question within 40 seeds", () => {
    const part = new Part(shippedSpecs()[0]);
    const chips = seeds.map((seed) => ({ ...variedTraits(part, seed), ...variedHistory(["0a", "1"], seed) }));
    const alwaysAlike = Object.keys(chips[0]).filter((key) => new Set(chips.map((it: any) => `${it[key]}`)).size < 2);
    expect(alwaysAlike).toEqual([]);
  });

  test("varied timing spans from near zero to the 041D's 35 ms, and never beyond", () => {
    const { chip, clock, send, settle } = busTo("at45db041d", { timing: "varied" });
    const times = Array.from({ length: 200 }, () => {
      send("83 00 00 00");
      const us = chip.nextEventUs - clock.nowUs();
      settle();
      return us;
    });
    expect(Math.min(...times)).toBeLessThan(350);
    expect(Math.max(...times)).toBeGreaterThan(33_000);
    expect(Math.max(...times)).toBeLessThanOrEqual(35_000);
  });
});

describe.each([false, true])("a liberty that is taken (%s)", (taken) => {
  test("keepsVolatileState", () => {
    const { send, run, status } = busTo("at45db041e", { keepsVolatileState: taken, undefinedAs: "zeros" });
    run("84 00 00 00 11", "3D 2A 7F A9", "F0 00 00 00");
    expect([send("D1 00 00 00", 1), status()]).toEqual(taken ? ["11", "9E"] : ["00", "9C"]);
  });

  test("shortRegisters", () => {
    const { send } = busTo("at45db322f", { shortRegisters: taken, undefinedAs: "ones" });
    expect(send("35 00 00 00", 17).slice(-5)).toBe(taken ? "00 FF" : "00 00");
  });

  test("partMarkProtects", () => {
    const { run, erasedPages } = busTo("at45db041d", { partMarkProtects: taken });
    run("3D 2A 7F CF", "3D 2A 7F FC 00 00 17 00 00 00 00 00", "3D 2A 7F A9", "81 04 00 00");
    expect(erasedPages()).toBe(taken ? "" : "512");
  });

  test("builtInEraseSuspendsAsErase", () => {
    const { send, run, status } = busTo("at45db041e", { builtInEraseSuspendsAsErase: taken });
    send("83 00 00 00");
    run("B0");
    expect(status(2)).toBe(taken ? "9C 89" : "9C 8A");
  });
});

test("a timing function is given the datasheet's times, and sets the chip's", () => {
  const timing = jest.fn(() => 123);
  const { chip, send } = busTo("at45db041d", { timing });
  send("83 00 00 00");
  expect(timing).toHaveBeenCalledWith("tEP", { typicalUs: 14_000, longestUs: 35_000 });
  expect(chip.nextEventUs).toBe(123);
});
