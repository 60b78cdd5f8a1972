/** From a lot's units to everything that its reports say. */
import { CONFIDENCE, defectRateBound } from "./binomial";
import { decide } from "./decision";
import { lotFileIn } from "./folder";
import { fillsSample, judgeUnit, type JudgedUnit } from "./judge";
import type { Lot } from "./read-lot";
import { samplingPlan } from "./sampling";
import type { LotSummary, Outcome } from "./summary";
import { readingsOf, summariseTiming, type Reading } from "./timing-statistics";
import { warningsOf } from "./warnings";
import { dayOf, Waivers } from "./waivers";

export const EMULATED_NOTICE = "EMULATED: these results come from an emulator, not from physical chips";

export interface Assessment {
  lot: Lot;
  units: JudgedUnit[];
  /** In the order of `summary.timings`. */
  readings: Reading[][];
  summary: LotSummary;
}

export function assess(lot: Lot, now = new Date()): Assessment {
  const { plan, device, emulated } = lot;
  const waivers = new Waivers(plan.waivers ?? [], dayOf(now));
  const units = lot.units.map((unit) => judgeUnit(unit, lot, waivers));
  const sampling = samplingPlan(plan, `${lotFileIn(lot.folders[0])}: /plan/sampling`);
  const readings = readingsOf(units);
  const counts = countUnits(units);
  const summary = {
    formatVersion: 1 as const,
    ...decide(units, sampling, plan.requiredCoverage),
    emulated,
    lot: plan.lot,
    part: device.part,
    date: dayOf(now),
    ...sampling,
    counts,
    yield: yieldOf(counts),
    pareto: paretoOf(units),
    timings: readings.map(summariseTiming),
    waivers: waiverUse(waivers, units),
    units: units.map(({ label, serial, outcome, duplicateOf, failures, waived, coverage, attempts }) => ({
      label,
      serial,
      outcome,
      duplicateOf: duplicateOf?.label,
      failures: failures.map(({ id }) => id),
      waived: waived.map(({ id }) => id),
      coverage,
      runs: attempts.map(({ folder }) => folder),
    })),
  };
  return { lot, units, readings, summary: { ...summary, warnings: warningsOf(lot, units, summary) } };
}

function countUnits(units: JudgedUnit[]): LotSummary["counts"] {
  const count = (wanted: Outcome): number => units.filter(({ outcome }) => outcome === wanted).length;
  return {
    sampled: units.filter(fillsSample).length,
    passed: count("passed"),
    waived: count("waived"),
    failed: count("failed"),
    noVerdict: count("no-verdict"),
    retests: units.reduce((sum, { attempts }) => sum + attempts.length - 1, 0),
  };
}

function yieldOf({ passed, waived, failed }: LotSummary["counts"]): LotSummary["yield"] {
  const judged = passed + waived + failed;
  if (judged === 0) return undefined;
  return { observed: 1 - failed / judged, atLeast: 1 - defectRateBound(failed, judged), confidence: CONFIDENCE };
}

/** One defect fails many cases, so each unit is counted once, under whichever of its failures the lot has most of. */
function paretoOf(units: JudgedUnit[]): LotSummary["pareto"] {
  const frequency = new Map<string, number>();
  for (const { id } of units.flatMap(({ failures }) => failures)) frequency.set(id, (frequency.get(id) ?? 0) + 1);
  const bars = new Map<string, string[]>();
  for (const { label, failures } of units.filter(({ outcome }) => outcome === "failed")) {
    const { id } = failures.reduce((a, b) => ((frequency.get(b.id) ?? 0) > (frequency.get(a.id) ?? 0) ? b : a));
    bars.set(id, bars.get(id) ?? []);
    bars.get(id)?.push(label);
  }
  return [...bars].map(([id, labels]) => ({ id, units: labels })).sort((a, b) => b.units.length - a.units.length);
}

function waiverUse(waivers: Waivers, units: JudgedUnit[]): LotSummary["waivers"] {
  const named = units.map(
    ({ failures, waived }) => new Set([...failures, ...waived].flatMap(({ id }) => waivers.naming(id))),
  );
  return waivers.all.map((waiver) => ({
    ...waiver,
    expired: waivers.hasExpired(waiver),
    units: units.filter((_, at) => named[at].has(waiver)).map(({ label }) => label),
  }));
}
