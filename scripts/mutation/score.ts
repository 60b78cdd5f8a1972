/** What the outcomes of the trials add up to. */
import type { Defect } from "./defects";
import type { Outcome, Trial } from "./trial";

/** More failing cases than this is a page of them. */
export const CASCADE = 12;

export interface Finding {
  defect: string;
  part: string;
  pageSize: number;
  detected: boolean;
  /** Whether a failing case names a requirement that the defect breaks. */
  pointedAt: boolean;
  failing: string[];
  message?: string;
}

export function judge(
  { name, breaks }: Defect,
  { part, pageSize }: Trial,
  { verdict, message, cases }: Outcome,
): Finding {
  // A chip under an erratum is not failed for it, but the suite has found and named the defect.
  const failing = cases.filter(({ status }) => status === "failed" || status === "waived");
  const pointing = failing.find(({ requirements }) => requirements.some((id) => breaks.includes(id)));
  const refusedAsAnotherPart = verdict === "failed" && failing.length === 0;
  return {
    defect: name,
    part,
    pageSize,
    detected: verdict === "failed" || failing.length > 0,
    pointedAt: pointing !== undefined || (refusedAsAnotherPart && breaks.some(isIdentity)),
    failing: failing.map(({ id }) => id),
    message: (pointing ?? failing[0] ?? cases[0])?.message ?? message,
  };
}

const isIdentity = (id: string): boolean => /^(identity|status\/density|command\/(id|status)-read)$/.test(id);

export interface Score {
  tried: number;
  detected: number;
  pointedAt: number;
  failingCases: { median: number; percentile95: number; most: number };
  survivors: Finding[];
  misdirected: Finding[];
  cascades: Finding[];
}

export function scoreOf(findings: Finding[]): Score {
  const detected = findings.filter((finding) => finding.detected);
  const sizes = detected.map(({ failing }) => failing.length).sort((a, b) => a - b);
  const rank = (share: number): number => sizes[Math.ceil(sizes.length * share) - 1] ?? 0;
  return {
    tried: findings.length,
    detected: detected.length,
    pointedAt: detected.filter(({ pointedAt }) => pointedAt).length,
    failingCases: { median: rank(0.5), percentile95: rank(0.95), most: rank(1) },
    survivors: findings.filter((finding) => !finding.detected),
    misdirected: detected.filter(({ pointedAt }) => !pointedAt),
    cascades: detected.filter(({ failing }) => failing.length > CASCADE),
  };
}
