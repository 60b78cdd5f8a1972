import type { Step } from "../../rigs/rig";
import type { Bench } from "../harness/case";
import { expectThat } from "../harness/outcomes";
import { carryOut, commandsFor, prepare } from "./prepare";
import { halfOfSectors, mark } from "./protection";

/** Runs `steps` on an idle chip, and checks that the array, the stored registers and the page size are as before. */
export async function expectSettingsSurvive(bench: Bench, event: string, steps: Step[]): Promise<void> {
  const { chip, array, space } = bench;
  if (chip.part.find("protection-program") && !bench.wpTiedLow) await mark(bench, halfOfSectors(bench));
  const pages = await array.hold(0, space.page(), chip.geometry.pages - 1);
  const registers = [];
  for (const command of commandsFor(chip.part, "protection-read", "lockdown-read", "security-read", "config-read"))
    registers.push(await prepare(bench, command));

  await chip.run(steps);

  expectThat((await chip.flag("binaryPages")) === chip.geometry.binary, `The page size changed with ${event}`);
  for (const trial of registers) await carryOut(bench, trial, `after ${event}`);
  await array.expect(pages, (page) => `Page ${page} changed with ${event}`);
}
