/** What the outcomes of the trials add up to. */
import type { Verdict } from "../../reports/record";
import type { Defect } from "./defects";
import type { Outcome, Trial } from "./trial";

/** More unrelated failures than this is a cascade. */
export const CASCADE = 10;

export interface Finding {
  defect: string;
  part: string;
  pageSize: number;
  /** Only "failed" counts as detected, though "no-verdict" does not accept the chip either. */
  verdict: Verdict;
  failing: string[];
  /** How many of the failing cases name no requirement that the defect breaks. */
  unrelated: number;
  message?: string;
}

export function judge({ name, breaks }: Defect, { part, pageSize }: Trial, outcome: Outcome): Finding {
  const failing = outcome.cases.filter(({ status }) => status === "failed");
  const pointing = failing.filter(({ requirements }) => requirements.some((id) => breaks.includes(id)));
  return {
    defect: name,
    part,
    pageSize,
    verdict: outcome.verdict,
    failing: failing.map(({ id }) => id),
    unrelated: failing.length - pointing.length,
    message: (pointing[0] ?? outcome.cases[0])?.message ?? outcome.message,
  };
}

export interface Score {
  tried: number;
  detected: number;
  pointedAt: number;
  unrelatedFailures: { median: number; percentile95: number; most: number };
  survivors: Finding[];
  misdirected: Finding[];
  cascades: Finding[];
}

export function scoreOf(findings: Finding[]): Score {
  const detected = findings.filter(({ verdict }) => verdict === "failed");
  const misdirected = detected.filter(({ failing, unrelated }) => unrelated === failing.length);
  const sizes = detected.map(({ unrelated }) => unrelated).sort((a, b) => a - b);
  const rank = (share: number): number => sizes[Math.ceil(sizes.length * share) - 1] ?? 0;
  return {
    tried: findings.length,
    detected: detected.length,
    pointedAt: detected.length - misdirected.length,
    unrelatedFailures: { median: rank(0.5), percentile95: rank(0.95), most: rank(1) },
    survivors: findings.filter(({ verdict }) => verdict !== "failed"),
    misdirected,
    cascades: detected.filter(({ unrelated }) => unrelated > CASCADE),
  };
}
