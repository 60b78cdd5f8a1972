import { join } from "node:path";
import { defaultTraits } from "../rigs/emulator/traits";
import { oddChip } from "../scripts/mutation/odd-chip";
import { shippedSpecs } from "../specs/catalogue";
import { Part } from "../specs/part";
import { ROOT, start } from "./support/cli";

const parts = shippedSpecs().map((spec) => new Part(spec));

describe("the 1,000 odd chips", () => {
  const chips = Array.from({ length: 1000 }, (_, at) => oddChip(parts, at + 1).chip);
  const seen = (pick: (chip: (typeof chips)[number]) => unknown) => [...new Set(chips.map(pick))].sort();
  const liberties = Object.entries(defaultTraits(parts[0])).filter(([, value]) => typeof value === "boolean");

  test.each(liberties)("answer both ways to %s", (name) => {
    expect(seen((chip: any) => chip[name])).toEqual([false, true]);
  });

  test("take every part in each of its page sizes", () => {
    expect(seen(({ part, pageSize }) => `${part.id} ${pageSize}`)).toHaveLength(16);
  });

  test("vary in timing, in the undriven level and in undefined data", () => {
    expect(seen((chip) => chip.timing)).toEqual(["instant", "max", "typical", "varied"]);
    expect(seen((chip) => chip.undriven)).toEqual([0x00, 0xff]);
    expect(seen((chip) => chip.undefinedAs)).toEqual(["noise", "ones", "zeros"]);
  });

  test.each(["image", "protectedSectors", "lockedSectors", "securityData"] as const)(
    "come with and without %s",
    (key) => {
      expect(seen((chip) => Boolean(chip[key]?.length))).toEqual([false, true]);
    },
  );
});

test("a sample of odd good chips passes on both benches, and is put back", async () => {
  const script = join(ROOT, "dist/scripts/mutation/variation.js");
  const { stdout, code } = await start(process.execPath, [script, "--seeds", "10", "--json"]).finished;
  expect(JSON.parse(stdout)).toMatchObject([
    { bench: "ideal", chips: 10, wronged: [] },
    { bench: "plain", chips: 10, wronged: [] },
  ]);
  expect(code).toBe(0);
});
