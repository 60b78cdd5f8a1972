import type { CaseRecord, RunRecord, TargetRecord, Verdict } from "../reports/record";
import { countStatuses, coverageOf } from "../reports/verdict";
import { rigName, targetName } from "../reports/wording";
import { plural } from "../specs/notation";
import { colour, table } from "./output";

const MOST_FAILURES = 20;
const MOST_REASONS = 5;

const paint = (verdict: Verdict, text: string = verdict): string =>
  ({ passed: colour.green, failed: colour.red, "no-verdict": colour.yellow })[verdict](text);

function verdictTable(targets: TargetRecord[]): string {
  const rows = targets.map((target) => {
    const counts = countStatuses(target.cases);
    const { covered, testable } = coverageOf(target);
    const numbers = [
      counts.passed,
      counts.failed,
      counts.inconclusive,
      counts.skipped,
      counts.error + counts["not-run"],
    ];
    return [target.part, target.pageSize, ...numbers, `${covered}/${testable}`, paint(target.verdict)];
  });
  return table(["Part", "Page", "Passed", "Failed", "Inconclusive", "Skipped", "Not run", "Covered", "Verdict"], rows);
}

function failures(targets: TargetRecord[]): string[] {
  const all = targets.flatMap((target) =>
    target.cases
      .filter(({ status }) => status === "failed")
      .map(({ id, message }) => `${colour.red("FAILED")} ${id} (${targetName(target)})\n  ${message}`),
  );
  const more = all.length > MOST_FAILURES ? [`and ${plural(all.length - MOST_FAILURES, "more failure")}`] : [];
  return [...all.slice(0, MOST_FAILURES), ...more];
}

/** The commonest reasons for skipping, since each tells the user how to cover more. */
function skips(cases: CaseRecord[]): string[] {
  const counts = new Map<string, number>();
  for (const { status, message = "" } of cases) {
    const reason = message.replace(/^.*?needs /, "").replace(/^a clock of .*/, "a faster clock");
    if (status === "skipped") counts.set(reason, (counts.get(reason) ?? 0) + 1);
  }
  const commonest = [...counts].sort(([, a], [, b]) => b - a).slice(0, MOST_REASONS);
  return commonest.map(([reason, count]) => colour.dim(`${count} skipped for lack of ${reason}`));
}

/** What the user has to know or do besides reading the verdict. */
export function notices({ message, targets }: RunRecord): string[] {
  const ofTargets = targets.flatMap(({ message, cases, restore }) => [
    cases.some((result) => result.message === message) ? undefined : message,
    restore?.status === "restored" ? "The chip was put back as it was found, and verified." : undefined,
    restore?.message,
  ]);
  return [message, ...ofTargets].filter((line) => line !== undefined);
}

export function lastLine(record: RunRecord): string {
  const cases = record.targets.flatMap((target) => target.cases);
  const coverage = record.targets.map(coverageOf);
  const sum = (key: "covered" | "testable"): number => coverage.reduce((total, it) => total + it[key], 0);
  const verdict = paint(record.verdict, record.verdict.replace("-", " ").toUpperCase());
  const covered = `covering ${sum("covered")} of ${sum("testable")} testable requirements`;
  return `${verdict}: ${countStatuses(cases).passed} of ${plural(cases.length, "case")} passed, ${covered}, on ${rigName(record)}.`;
}

export function runSummary(record: RunRecord): string {
  const { targets } = record;
  const blocks = [
    targets.length > 0 ? [verdictTable(targets)] : [],
    failures(targets),
    skips(targets.flatMap(({ cases }) => cases)),
  ];
  return blocks
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join("\n")}\n`)
    .join("\n");
}
