/** Busy times as brackets, and how a bracket is judged against a limit. */
import type { Measurement } from "../../reports/record";
import type { Bracket } from "../../rigs/rig";
import type { Command } from "../../specs/command";
import { formatUs } from "../../specs/notation";
import type { Part } from "../../specs/part";
import { Failure, inconclusiveUnless } from "./outcomes";

export interface Sample extends Bracket {
  page: number;
}

/** Absorbs the rounding of a clock kept in floating point. */
export const ROUNDING_US = 1e-4;
const SAMPLES_KEPT = 256;

/** Every operation that a case waits for is timed in passing, so that timing costs no chip time of its own. */
export class BusyTimes {
  private readonly samples = new Map<Command, Sample[]>();

  add(command: Command, sample: Sample): void {
    const kept = this.samples.get(command) ?? [];
    this.samples.set(command, kept);
    if (kept.length < SAMPLES_KEPT) kept.push(sample);
    else if (sample.atLeastUs > kept[0].atLeastUs) kept[0] = sample;
    else return;
    // The slowest stays in front.
    if (sample.atLeastUs > kept[0].atLeastUs) kept.unshift(kept.pop() as Sample);
  }

  /** The slowest first. */
  of(command: Command): readonly Sample[] {
    return this.samples.get(command) ?? [];
  }

  forget(command: Command): void {
    this.samples.delete(command);
  }
}

/**
 * The slowest of several brackets. One that overshoots the limit only because the host stalled, with no sign of being
 * slower than those that were resolved, is left out.
 */
export function slowestOf(samples: readonly Bracket[], limitUs = Infinity): Bracket {
  const most = (values: number[]): number => Math.max(...values);
  const atLeastUs = most(samples.map((sample) => sample.atLeastUs));
  const ends = samples.map((sample) => sample.atMostUs);
  const resolved = most(ends.filter((us) => us <= limitUs));
  return { atLeastUs, atMostUs: atLeastUs <= resolved ? resolved : most(ends) };
}

export const describeBracket = ({ atLeastUs, atMostUs }: Bracket): string =>
  atMostUs === Infinity ? `at least ${formatUs(atLeastUs)}` : `${formatUs(atLeastUs)} to ${formatUs(atMostUs)}`;

export function toMeasurement(part: Part, symbol: string, of: string, time: Bracket, samples: number): Measurement {
  const { min, typ, max = min } = part.limits(symbol);
  const nanoseconds = (us: number): number => Math.round(us * 1000) / 1000;
  return {
    parameter: symbol,
    of,
    unit: "us",
    atLeast: nanoseconds(time.atLeastUs),
    atMost: time.atMostUs === Infinity ? undefined : nanoseconds(time.atMostUs),
    limit: max,
    typical: typ,
    samples,
  };
}

/** Passes if "at most" is within the limit, fails if "at least" is beyond it, and is inconclusive otherwise. */
export function judgeTime(what: string, symbol: string, time: Bracket, limitUs = Infinity): void {
  if (time.atLeastUs > limitUs + ROUNDING_US) {
    throw new Failure(`${what} took longer than ${symbol} allows`, {
      detail: `${describeBracket(time)}, against a limit of ${formatUs(limitUs)}`,
    });
  }
  inconclusiveUnless(
    time.atMostUs <= limitUs + ROUNDING_US,
    `${what} took ${describeBracket(time)}, which this rig cannot resolve against ${symbol}, ${formatUs(limitUs)}.`,
  );
}
