/** The result of `npm run mutation` on one bench, and how it is printed. */
import { table } from "../../cli/output";
import { BENCHES, type Bench } from "./bench";
import { CASCADE, type Finding, type Score } from "./score";

export interface Column {
  bench: Bench;
  named: Score;
  mutants: Score;
  /** The defects that were not tried, by the reason. */
  invisible: Record<string, string[]>;
}

function row(title: string, { tried, detected, pointedAt, unrelatedFailures }: Score): (string | number)[] {
  const { median, percentile95, most } = unrelatedFailures;
  // Rounded down, so that 100% means all.
  const rate = tried > 0 ? `${(Math.floor((1000 * detected) / tried) / 10).toFixed(1)}%` : "";
  return [title, tried, detected, rate, pointedAt, median, percentile95, most];
}

function list(title: string, findings: Finding[]): string[] {
  const line = ({ defect, part, pageSize, verdict, failing, message }: Finding): string =>
    `  ${defect} (${part}, ${pageSize}): ` +
    (failing.length > 0
      ? `${failing.length} failed, from ${failing[0]}`
      : [verdict, message].filter(Boolean).join(": "));
  return [`${title}: ${findings.length || "none"}`, ...findings.map(line)];
}

export function describeColumn({ bench, named, mutants, invisible }: Column): string {
  const header = [
    `With ${BENCHES[bench]}`,
    "Visible",
    "Failed",
    "Rate",
    "Pointed at",
    "Unrelated: median",
    "95%",
    "most",
  ];
  const reasons = Object.entries(invisible).map(([why, names]) => `${why} (${names.length})`);
  return [
    table(header, [row("Named defects", named), row("Spec mutants", mutants)]),
    ...list("Survivors", [...named.survivors, ...mutants.survivors]),
    ...list("Failed only for another reason", [...named.misdirected, ...mutants.misdirected]),
    ...list(`Over ${CASCADE} unrelated failures`, [...named.cascades, ...mutants.cascades]),
    `Invisible: ${reasons.join(", ") || "none"}\n`,
  ].join("\n");
}
