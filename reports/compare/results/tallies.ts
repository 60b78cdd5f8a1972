/** Changed verdicts and observations. */
import { WRONG_PART } from "../../lot/attempt";
import type { ObservationChange, Tally, VerdictChange } from "../comparison";
import type { Specimen } from "./specimens";
import { fisherExact } from "./statistics";
import { FALSE_ALARM } from "./timings";

type Counts = Map<string, number>;
type Evidence = Pick<VerdictChange, "pValue" | "supported">;

const ORDER: VerdictChange["change"][] = ["worse", "better", "other", "only-a", "only-b"];
const NONE: Counts = new Map();

const totalOf = (counts: Counts): number => [...counts.values()].reduce((sum, count) => sum + count, 0);
const shareOf = (counts: Counts, answer: string): number => (counts.get(answer) ?? 0) / (totalOf(counts) || 1);
const toTally = (counts: Counts): Tally => Object.fromEntries([...counts].sort(([, x], [, y]) => y - x));

function tallies(units: Specimen[], key: "statuses" | "observations"): Map<string, Counts> {
  const all = new Map<string, Counts>();
  for (const unit of units) {
    for (const [id, answer] of unit[key]) {
      const counts = all.get(id) ?? new Map<string, number>();
      all.set(id, counts.set(answer, (counts.get(answer) ?? 0) + 1));
    }
  }
  return all;
}

/** The answer whose share has moved the most, if any has. */
function mostMoved(a: Counts, b: Counts): string | undefined {
  const moved = (answer: string): number => Math.abs(shareOf(a, answer) - shareOf(b, answer));
  const answer = [...a.keys(), ...b.keys()].reduce((x, y) => (moved(y) > moved(x) ? y : x));
  return moved(answer) > 0 ? answer : undefined;
}

function evidence(a: Counts, b: Counts, answer: string): Evidence {
  if (totalOf(a) * totalOf(b) <= 1) return {};
  const pValue = fisherExact(a.get(answer) ?? 0, totalOf(a), b.get(answer) ?? 0, totalOf(b));
  return { pValue, supported: pValue <= FALSE_ALARM };
}

/** An intake check, or being the wrong part, is recorded only where it fails. */
function withImpliedPasses(id: string, counts: Counts | undefined, units: number): Counts {
  if (id !== WRONG_PART && !id.startsWith("intake/")) return counts ?? NONE;
  const failed = counts?.get("failed") ?? 0;
  return new Map(Object.entries({ failed, passed: units - failed }).filter(([, count]) => count > 0));
}

export function compareVerdicts(
  unitsA: Specimen[],
  unitsB: Specimen[],
): { verdicts: VerdictChange[]; sameVerdicts: number } {
  const [allA, allB] = [tallies(unitsA, "statuses"), tallies(unitsB, "statuses")];
  const ids = [...new Set([...allA.keys(), ...allB.keys()])];
  const verdicts = ids.flatMap((id): VerdictChange[] => {
    const [a, b] = [
      withImpliedPasses(id, allA.get(id), unitsA.length),
      withImpliedPasses(id, allB.get(id), unitsB.length),
    ];
    const moved = mostMoved(a, b);
    if (moved === undefined) return [];
    const failing = (counts: Counts): number => shareOf(counts, "failed") + shareOf(counts, "waived");
    let change: VerdictChange["change"] = a === NONE ? "only-b" : b === NONE ? "only-a" : "other";
    if (failing(b) > failing(a)) change = "worse";
    // A failure that B merely did not test has not been mended.
    else if (failing(b) < failing(a) && shareOf(b, "passed") > shareOf(a, "passed")) change = "better";
    const message = [...unitsB, ...unitsA].find(({ messages }) => messages.has(id))?.messages.get(id);
    const tested = change === "worse" || change === "better" ? "failed" : moved;
    return [{ id, change, a: toTally(a), b: toTally(b), message, ...evidence(a, b, tested) }];
  });
  verdicts.sort((x, y) => ORDER.indexOf(x.change) - ORDER.indexOf(y.change) || (x.pValue ?? 1) - (y.pValue ?? 1));
  return { verdicts, sameVerdicts: ids.length - verdicts.length };
}

/** An observation that only one side made is no change: its case shows up among the verdicts. */
export function compareObservations(unitsA: Specimen[], unitsB: Specimen[]): ObservationChange[] {
  const allB = tallies(unitsB, "observations");
  return [...tallies(unitsA, "observations")].flatMap(([id, a]) => {
    const b = allB.get(id);
    const moved = b && mostMoved(a, b);
    return b && moved !== undefined ? { id, a: toTally(a), b: toTally(b), ...evidence(a, b, moved) } : [];
  });
}
