/** What one unit counts as. */
import { WRONG_PART, type Failure } from "./attempt";
import type { LotFile } from "./folder";
import { DUPLICATE_SERIAL, intakeFailures } from "./intake";
import type { Outcome } from "./summary";
import type { Unit } from "./units";
import type { Waivers } from "./waivers";

export interface JudgedUnit extends Unit {
  outcome: Outcome;
  /** What counts against the lot, from any of its tests: a retest clears nothing. */
  failures: Failure[];
  waived: Failure[];
  /** The best of its complete tests, in percent. */
  coverage: number;
}

export function judgeUnit(unit: Unit, { plan, device }: LotFile, waivers: Waivers): JudgedUnit {
  const { attempts, duplicateOf } = unit;
  const tested = attempts.flatMap(({ failures }) => failures);
  const checksIntake = (plan.soldAsNew ?? true) && !tested.some(({ id }) => id === WRONG_PART);
  const found = [...tested, ...(checksIntake ? intakeFailures(unit, device) : [])];
  if (duplicateOf) {
    found.push({ id: DUPLICATE_SERIAL, message: `It has the same factory serial as unit ${duplicateOf.label}.` });
  }
  const distinct = found.filter(({ id }, at) => found.findIndex((other) => other.id === id) === at);
  const failures = distinct.filter(({ id }) => !waivers.excuses(id));
  const waived = distinct.filter(({ id }) => waivers.excuses(id));
  const complete = attempts.filter((attempt) => attempt.complete);
  const otherwise = complete.length === 0 ? "no-verdict" : waived.length > 0 ? "waived" : "passed";
  return {
    ...unit,
    outcome: failures.length > 0 ? "failed" : otherwise,
    failures,
    waived,
    coverage: Math.max(0, ...complete.map(({ coverage }) => coverage)),
  };
}

/** Whether a unit fills a place in the sample. One serial fills one place, however many chips bear it. */
export const fillsSample = ({ outcome, duplicateOf }: JudgedUnit): boolean => outcome !== "no-verdict" && !duplicateOf;

export const conforms = ({ outcome }: JudgedUnit): boolean => outcome === "passed" || outcome === "waived";
