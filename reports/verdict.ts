/** The rules that turn cases into a verdict and a coverage figure. */
import type { CaseRecord, CaseStatus, TargetRecord, Verdict } from "./record";

export const EXIT_CODES = { passed: 0, failed: 1, "bad-input": 2, "no-verdict": 3 } as const;

export function countStatuses(cases: readonly CaseRecord[]): Record<CaseStatus, number> {
  const counts = { passed: 0, failed: 0, inconclusive: 0, skipped: 0, waived: 0, error: 0, "not-run": 0 };
  for (const { status } of cases) counts[status]++;
  return counts;
}

/** A failure stands whatever else happened. A pass needs every case to have had its turn, and one to have passed. */
export function verdictOfCases(cases: readonly CaseRecord[]): Verdict {
  const counts = countStatuses(cases);
  if (counts.failed > 0) return "failed";
  return counts.passed > 0 && counts.error + counts["not-run"] === 0 ? "passed" : "no-verdict";
}

export function worstVerdict(targets: readonly TargetRecord[]): Verdict {
  if (targets.some(({ verdict }) => verdict === "failed")) return "failed";
  return targets.length > 0 && targets.every(({ verdict }) => verdict === "passed") ? "passed" : "no-verdict";
}

export interface Coverage {
  /** Requirements that a case has settled, for or against the chip. */
  covered: number;
  /** Requirements that need no instrument. */
  testable: number;
}

export function coverageOf({ requirements, cases }: TargetRecord): Coverage {
  const settled = cases.filter(({ status }) => status === "passed" || status === "failed" || status === "waived");
  const named = new Set(settled.flatMap((result) => result.requirements));
  const testable = requirements.filter(({ instrument }) => !instrument);
  return { covered: testable.filter(({ id }) => named.has(id)).length, testable: testable.length };
}

export function casesByRequirement<Case extends Pick<CaseRecord, "requirements">>(
  cases: readonly Case[],
): Map<string, Case[]> {
  const found = new Map<string, Case[]>();
  for (const result of cases)
    for (const id of result.requirements) (found.get(id) ?? found.set(id, []).get(id))?.push(result);
  return found;
}
