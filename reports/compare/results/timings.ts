/** How far a time has moved from A to B, and whether the samples bear that out. */
import type { Timing } from "../../lot/attempt";
import type { TimeBracket, TimePlot, TimingShift } from "../comparison";
import type { Specimen } from "./specimens";
import { median, rankedDifference, rankSumTail } from "./statistics";

/** The chance, over all timings together, of supporting a shift between two lots that are alike. */
export const FALSE_ALARM = 0.05;
/** Lots too small for their share of that may still show a shift by not overlapping at all, at this risk. */
const SMALL_LOT_RISK = 0.01;

const finite = (value: number): number | undefined => (Number.isFinite(value) ? value : undefined);
const starts = (brackets: TimeBracket[]): number[] => brackets.map(({ atLeast }) => atLeast);
const ends = (brackets: TimeBracket[]): number[] => brackets.map(({ atMost }) => atMost);
const middleOf = ({ atLeast, atMost }: TimeBracket): number => (atLeast + atMost) / 2;

/** A unit's slowest time, in a bracket no narrower than the rig's resolution. */
function bracketOf(timings: Timing[]): TimeBracket {
  const most = (key: "atLeast" | "atMost" | "resolution"): number => Math.max(...timings.map((it) => it[key]));
  const [atLeast, atMost] = [most("atLeast"), most("atMost")];
  const margin = atMost < Infinity ? Math.max(0, most("resolution") - (atMost - atLeast)) / 2 : 0;
  return { atLeast: Math.max(0, atLeast - margin), atMost: atMost + margin };
}

function sideOf(units: Specimen[], parameter: string): TimePlot["sides"][number] {
  const each = units
    .map(({ timings }) => timings.filter((it) => it.parameter === parameter))
    .filter((it) => it.length > 0);
  return { brackets: each.map(bracketOf), limit: each.flat().find(({ limit }) => limit !== undefined)?.limit };
}

export const timedIn = (units: Specimen[]): Set<string> =>
  new Set(units.flatMap(({ timings }) => timings.map(({ parameter }) => parameter)));

export function timePlots(a: Specimen[], b: Specimen[]): TimePlot[] {
  const inB = timedIn(b);
  const shared = [...timedIn(a)].filter((parameter) => inB.has(parameter)).sort();
  return shared.map((parameter) => ({ parameter, sides: [sideOf(a, parameter), sideOf(b, parameter)] }));
}

/** Which of the ordered differences bounds the shift, and with what confidence. */
function boundingRank(unitsA: number, unitsB: number, risk: number): { rank: number; confidence?: number } {
  const tail = rankSumTail(unitsA, unitsB);
  if (2 * tail(0) > Math.max(risk, SMALL_LOT_RISK)) return { rank: 1 };
  let [low, high] = [0, (unitsA * unitsB) >> 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (2 * tail(middle) <= risk) low = middle;
    else high = middle;
  }
  return { rank: low + 1, confidence: 1 - 2 * tail(low) };
}

/** The Hodges-Lehmann shift. Each bound takes every bracket at its least favourable end. */
export function shiftOf({ parameter, sides }: TimePlot, timingsCompared: number): TimingShift {
  const [a, b] = sides.map(({ brackets }) => brackets);
  const [summaryA, summaryB] = sides.map(({ brackets, limit }): TimingShift["a"] => ({
    units: brackets.length,
    neverEnded: brackets.filter(({ atMost }) => atMost === Infinity).length,
    ...(median(starts(brackets)) > 0
      ? { median: finite(median(brackets.map(middleOf))) }
      : { within: finite(median(ends(brackets))) }),
    limit,
  }));
  const pairs = a.length * b.length;
  const { rank, confidence } = boundingRank(a.length, b.length, FALSE_ALARM / timingsCompared);
  const atLeast = rankedDifference(ends(a), starts(b), rank);
  const atMost = rankedDifference(starts(a), ends(b), pairs + 1 - rank);
  const [middlesA, middlesB] = [a, b].map((brackets) => brackets.map(middleOf));
  const central = [(pairs + 1) >> 1, (pairs >> 1) + 1].map((at) => rankedDifference(middlesA, middlesB, at));
  const shift = summaryA.median === undefined || summaryB.median === undefined ? undefined : finite(median(central));

  const apart = atLeast > 0 || atMost < 0;
  const blur = [a, b].reduce((sum, brackets) => sum + median(brackets.map((it) => it.atMost - it.atLeast)) / 2, 0);
  let support: TimingShift["support"] =
    confidence === undefined ? "too-few-units" : apart ? "supported" : "not-supported";
  if (!apart && Math.abs(shift ?? 0) <= blur) support = "within-resolution";
  const share = shift === undefined ? undefined : finite(shift / (summaryA.median ?? 0));
  return {
    parameter,
    a: summaryA,
    b: summaryB,
    shift,
    share,
    atLeast: finite(atLeast),
    atMost: finite(atMost),
    confidence,
    support,
  };
}
