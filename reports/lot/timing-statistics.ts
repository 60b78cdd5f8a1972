/** The spread of each timing over a lot. A time is a bracket, and nothing here claims more than the brackets show. */
import { timingKey, type Timing } from "./attempt";
import type { TimingSummary } from "./summary";
import { measuredAttempt, type Unit } from "./units";

export const CPK_FLOOR = 1.33;
/** Quartiles and a standard deviation of fewer units than this mean little. */
const FEWEST_FOR_STATISTICS = 5;

export type Reading = Timing & { unit: string };

export const middleOf = ({ atLeast, atMost }: Timing): number => (atLeast + atMost) / 2;

const meanOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

const ascending = (values: number[]): number[] => values.toSorted((a, b) => a - b);

/** The inclusive (type 7) quantile. */
function quantile(sorted: number[], share: number): number {
  const at = (sorted.length - 1) * share;
  const below = sorted[Math.floor(at)];
  return below + (sorted[Math.ceil(at)] - below) * (at % 1);
}

/** Each timing's readings, one for each unit. A timing with two limits, as under two supplies, makes two lists. */
export function readingsOf(units: Unit[]): Reading[][] {
  const lists = new Map<string, Reading[]>();
  for (const unit of units) {
    for (const timing of measuredAttempt(unit).timings) {
      const list = lists.get(timingKey(timing)) ?? [];
      lists.set(timingKey(timing), list);
      list.push({ ...timing, unit: unit.label });
    }
  }
  return [...lists.values()].sort(([a], [b]) => a.parameter.localeCompare(b.parameter, "en"));
}

export function summariseTiming(readings: Reading[]): TimingSummary {
  const { parameter, limit, typical } = readings[0];
  const ended = readings.filter(({ atMost }) => atMost < Infinity);
  const counts = { parameter, limit, typical, units: readings.length, neverEnded: readings.length - ended.length };
  if (ended.length === 0) return { ...counts, outliers: [] };
  const middles = ascending(ended.map(middleOf));
  const resolution = quantile(ascending(ended.map((reading) => reading.resolution)), 0.5);
  const slowest = ended.reduce((most, { atMost }) => Math.max(most, atMost), 0);
  const basics = { ...counts, resolution, median: quantile(middles, 0.5), slowest };
  if (ended.length < FEWEST_FOR_STATISTICS) return { ...basics, outliers: [] };
  // A time with no upper end would pull the mean to infinity; leaving it out would flatter the lot.
  const capability = counts.neverEnded === 0 && limit !== undefined ? capabilityOf(ended, limit, resolution) : {};
  return { ...basics, ...capability, ...outliersOf(readings, middles, resolution) };
}

/** Part average testing. A unit is an outlier only if its whole bracket is outside the limits. */
function outliersOf(
  readings: Reading[],
  middles: number[],
  resolution: number,
): Pick<TimingSummary, "outlierLimits" | "outliers"> {
  const [first, median, third] = [0.25, 0.5, 0.75].map((share) => quantile(middles, share));
  const reach = 6 * Math.max((third - first) / 1.35, resolution);
  const [low, high] = [Math.max(0, median - reach), Math.min(median + reach, readings[0].limit ?? Infinity)];
  // If the bulk of the lot is past the limit, the units that meet it are not the odd ones.
  const outside = readings.filter(({ atLeast, atMost }) => atLeast > high || (atMost < low && low <= high));
  return { outlierLimits: { low: Math.min(low, high), high }, outliers: outside.map(({ unit }) => unit) };
}

/** Cpk from the slow end of each bracket, with a spread no smaller than the rig can see. */
function capabilityOf(readings: Reading[], limit: number, resolution: number): Pick<TimingSummary, "cpk" | "cpkIs"> {
  const middles = readings.map(middleOf);
  const mean = meanOf(middles);
  const deviation = Math.sqrt(middles.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (middles.length - 1));
  const cpk = (limit - meanOf(readings.map(({ atMost }) => atMost))) / (3 * Math.max(deviation, resolution));
  if (!Number.isFinite(cpk)) return { cpkIs: "unresolved" };
  if (deviation >= resolution) return { cpk, cpkIs: "estimate" };
  // A low figure would then describe the rig, not the chips.
  return cpk >= CPK_FLOOR ? { cpk, cpkIs: "lower-bound" } : { cpkIs: "unresolved" };
}
