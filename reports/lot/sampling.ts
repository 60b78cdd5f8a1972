/** How many units to test, and how many of them may fail. */
import { InputError } from "../../specs/input/input-error";
import { chanceOfAtMost, CONFIDENCE, defectRateBound } from "./binomial";
import type { LotPlan } from "./plan";

export interface SamplingPlan {
  method: string;
  sampleSize: number;
  accept: number;
}

const LOT_UP_TO = [8, 15, 25, 50, 90, 150, 280, 500, 1200, 3200, 10_000, 35_000, 150_000, 500_000, Infinity];
const SAMPLES = [2, 3, 5, 8, 13, 20, 32, 50, 80, 125, 200, 315, 500, 800, 1250, 2000];
const AQLS = [0.01, 0.015, 0.025, 0.04, 0.065, 0.1, 0.15, 0.25, 0.4, 0.65, 1, 1.5, 2.5, 4, 6.5, 10];
/** The master table is the same along each diagonal, where row + column is constant. The other cells are arrows. */
const ACCEPT_ON_DIAGONAL: Record<number, number> = { 14: 0, 17: 1, 18: 2, 19: 3, 20: 5, 21: 7, 22: 10, 23: 14, 24: 21 };

function followArrow(row: number, column: number): number {
  const diagonal = row + column;
  if (diagonal === 16 || (diagonal === 15 && row === 0)) return 17;
  return diagonal <= 15 ? 14 : Math.min(diagonal, 24);
}

function byAql(size: number, aql: number, place: string): SamplingPlan {
  const column = AQLS.indexOf(aql);
  if (column < 0) throw new InputError(`${place}: the tables have no AQL of ${aql}%. Use one of ${AQLS.join(", ")}.`);
  const row = LOT_UP_TO.findIndex((most) => size <= most);
  const diagonal = followArrow(row, column);
  return {
    method: `the method of ANSI Z1.4 (level II, normal inspection, single sampling) at an AQL of ${aql}%`,
    sampleSize: SAMPLES[diagonal - column],
    accept: ACCEPT_ON_DIAGONAL[diagonal],
  };
}

function byLtpd(ltpd: number, place: string): SamplingPlan {
  if (!(ltpd > 0 && ltpd < 100)) throw new InputError(`${place}: an LTPD is above 0% and below 100%, not ${ltpd}%.`);
  const exact = Math.log(1 - CONFIDENCE) / Math.log1p(-ltpd / 100);
  return {
    method: `the zero-failure method at an LTPD of ${ltpd}% and ${100 * CONFIDENCE}% confidence`,
    sampleSize: Math.ceil(Number(exact.toPrecision(12))),
    accept: 0,
  };
}

/** `place` is where an error says that the figures came from. */
export function samplingPlan({ size, sampling }: Pick<LotPlan, "size" | "sampling">, place: string): SamplingPlan {
  const { aql, ltpd } = sampling;
  if ((aql === undefined) === (ltpd === undefined)) throw new InputError(`${place}: give either an AQL or an LTPD.`);
  const plan = aql === undefined ? byLtpd(ltpd ?? 0, place) : byAql(size, aql, place);
  return { ...plan, sampleSize: Math.min(plan.sampleSize, size) };
}

export interface Risks {
  /** The chance that a lot at the AQL is rejected. */
  producersRisk?: number;
  /** The chance that a lot at the limiting quality is accepted. */
  consumersRisk: number;
  /** In percent: the LTPD, or the defect rate that an AQL plan rejects nine times in ten. */
  limitingQuality: number;
  curve: { percentDefective: number; chanceOfAcceptance: number }[];
}

/** Undefined where the whole lot is tested, which leaves nothing to chance. */
export function risksOf(terms: Pick<LotPlan, "size" | "sampling">, plan: SamplingPlan): Risks | undefined {
  const { sampleSize, accept } = plan;
  if (sampleSize >= terms.size) return undefined;
  const { aql, ltpd } = terms.sampling;
  const accepted = (percent: number): number => chanceOfAtMost(accept, sampleSize, percent / 100);
  const limitingQuality = ltpd ?? 100 * defectRateBound(accept, sampleSize);
  const points = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50];
  return {
    producersRisk: aql === undefined ? undefined : 1 - accepted(aql),
    consumersRisk: accepted(limitingQuality),
    limitingQuality,
    curve: points
      .map((percentDefective) => ({ percentDefective, chanceOfAcceptance: accepted(percentDefective) }))
      .filter(({ chanceOfAcceptance }) => chanceOfAcceptance > 0.001 && chanceOfAcceptance < 0.9999),
  };
}

export const percent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;

export function describeRisks(risks: Risks | undefined): string {
  if (!risks) return "Every chip is tested, so there is no sampling risk.";
  const { producersRisk, consumersRisk, limitingQuality } = risks;
  const consumer = `A lot that is ${percent(limitingQuality / 100)} defective is accepted ${percent(consumersRisk)} of the time (consumer's risk).`;
  if (producersRisk === undefined) return consumer;
  return `A lot at the AQL is rejected ${percent(producersRisk)} of the time (producer's risk). ${consumer}`;
}
