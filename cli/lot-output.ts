import { EMULATED_NOTICE } from "../reports/lot/assess";
import { describeCounts, describeYield } from "../reports/lot/page";
import { describeRisks, percent, type Risks, type SamplingPlan } from "../reports/lot/sampling";
import type { LotSummary } from "../reports/lot/summary";
import { colour, table } from "./output";

const MOST_FAILURES_SHOWN = 5;

export function describeSampling(size: number, { sampleSize, accept, method }: SamplingPlan, risks?: Risks): string {
  const curve = (risks?.curve ?? []).map((point) => [`${point.percentDefective}%`, percent(point.chanceOfAcceptance)]);
  return [
    colour.bold(`Test ${sampleSize} of ${size}. Accept on ${accept} failing, reject on ${accept + 1} or more.`),
    `This follows ${method}.`,
    describeRisks(risks),
    ...(curve.length > 0 ? ["", table(["Lot defective", "Chance of acceptance"], curve)] : []),
  ].join("\n");
}

export function describeLot(summary: LotSummary, page: string): string {
  const { decision, reasons, warnings, pareto, emulated, lot, part } = summary;
  const paint = { accept: colour.green, reject: colour.red, incomplete: colour.yellow }[decision];
  const failures = pareto.slice(0, MOST_FAILURES_SHOWN).map(({ id, units }) => [units.length, id]);
  return [
    ...(emulated ? [colour.yellow(EMULATED_NOTICE)] : []),
    `Units: ${describeCounts(summary)}`,
    `Yield: ${describeYield(summary)}`,
    ...(failures.length > 0 ? ["", table(["Units", "Failure"], failures)] : []),
    "",
    ...warnings.map((warning) => `${colour.yellow("Note:")} ${warning}`),
    `Report: ${page}`,
    `${colour.bold(paint(decision.toUpperCase()))} ${emulated ? "emulated " : ""}lot ${lot} (${part}). ${reasons.join(" ")}`,
  ].join("\n");
}
