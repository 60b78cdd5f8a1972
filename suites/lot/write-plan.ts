import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, relative, sep } from "node:path";
import { checkedPlan, type LotPlan } from "../../reports/lot/plan";
import { InputError, withFile } from "../../specs/input/input-error";
import { namesFile, resolvePlan } from "./load-plan";

/** Checks and writes a plan whose paths are relative to the current folder. */
export function writePlan(file: string, given: LotPlan): void {
  if (existsSync(file)) throw new InputError(`${file} exists already. Edit it, or name another file.`);
  const rebased = (path: string): string =>
    `./${relative(dirname(file), path).replaceAll(sep, "/")}`.replace(/^\.\/\.\./, "..");
  const moved = (name: string): string => (namesFile(name) ? rebased(name) : name);
  const plan = {
    ...given,
    part: moved(given.part),
    rigs: given.rigs.map(moved),
    units: given.units && rebased(given.units),
  };
  // Written out, so that whoever reads the plan sees what the intake check will expect.
  const { pageSize } = resolvePlan(checkedPlan(plan, file), file).device;
  withFile(file, () => {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, `${JSON.stringify({ ...plan, pageSize }, null, 2)}\n`, { flag: "wx" });
  });
}
