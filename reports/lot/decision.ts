/** Accept, reject or incomplete, and why. */
import { plural } from "../../specs/notation";
import { conforms, fillsSample, type JudgedUnit } from "./judge";
import type { SamplingPlan } from "./sampling";
import type { LotSummary } from "./summary";

const MOST_NAMED = 8;

export function nameSome(labels: string[]): string {
  const more = labels.length - MOST_NAMED;
  return labels.slice(0, MOST_NAMED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

export const nameUnits = (units: { label: string }[]): string =>
  `${units.length === 1 ? "unit" : "units"} ${nameSome(units.map(({ label }) => label))}`;

/** Rounded down, so that a figure short of its requirement never reads as meeting it. */
export const floorPercent = (value: number): string => `${Math.floor(value * 10 + 1e-9) / 10}%`;

export function decide(
  units: JudgedUnit[],
  { sampleSize, accept }: SamplingPlan,
  requiredCoverage: number,
): Pick<LotSummary, "decision" | "reasons"> {
  const counted = units.filter(fillsSample).length;
  const failed = units.filter(({ outcome }) => outcome === "failed").length;
  const tally = `${plural(failed, "unit")} failed, and the plan allows ${accept}.`;
  const progress = `${plural(counted, "unit")} tested, and the plan needs ${sampleSize}.`;
  if (failed > accept) return { decision: "reject", reasons: [tally, progress] };

  const gaps: string[] = [];
  if (counted < sampleSize) gaps.push(`Too few units: ${progress}`);
  const thin = units.filter((unit) => conforms(unit) && unit.coverage < requiredCoverage);
  if (thin.length > 0) {
    const least = thin.reduce((lowest, { coverage }) => Math.min(lowest, coverage), 100);
    gaps.push(
      `Coverage is as low as ${floorPercent(least)} on ${nameUnits(thin)}, and the plan requires ${requiredCoverage}%. ` +
        "Retest with more permissions or on a rig that can do more.",
    );
  }
  // A dead chip looks like a rig fault, so testing another in its place must not tip the decision.
  const open = units.filter(({ outcome }) => outcome === "no-verdict");
  if (failed + open.length > accept) {
    gaps.push(`There is no verdict on ${nameUnits(open)}, and a retest could still reject the lot.`);
  }
  if (gaps.length > 0) return { decision: "incomplete", reasons: [...gaps, tally] };
  const coverage = `Every unit that passed reached the required coverage of ${requiredCoverage}%.`;
  return { decision: "accept", reasons: [tally, progress, coverage] };
}
