/** One row for each unit. */
import { unparse } from "papaparse";
import type { Assessment } from "./assess";
import { describeAttempt, timingKey } from "./attempt";
import { measuredAttempt } from "./units";

/**
 * Puts an apostrophe before anything that a spreadsheet would run. One that splits on semicolons or tabs ignores our
 * quotes, so the text after those starts a cell too.
 */
const inert = (text: string): string => text.replace(/(^|[;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])/g, "$1'");

const rounded = (us?: number): number | undefined =>
  us === undefined || us === Infinity ? undefined : Number(us.toFixed(3));

export function unitsCsv({ lot, units, summary }: Assessment): string {
  const { timings } = summary;
  const timingFields = timings.flatMap(({ parameter, limit }) => {
    const twice = timings.filter((other) => other.parameter === parameter).length > 1;
    const name = twice ? `${parameter} (limit ${limit ?? "none"})` : parameter;
    return [`${name} at least (us)`, `${name} at most (us)`];
  });
  const outliers = timings.map((timing) => new Set(timing.outliers));
  const header = [
    ...["source", "lot", "part", "unit", "serial", "outcome", "failures", "waived", "outlier in", "duplicate of"],
    ...["coverage (%)", "tests", "history", "station", "socket", "started", ...timingFields],
  ];
  const rows = units.map((unit) => {
    const measured = measuredAttempt(unit);
    const own = new Map(measured.timings.map((timing) => [timingKey(timing), timing]));
    return [
      ...[lot.emulated ? "EMULATED" : "physical", summary.lot, summary.part, unit.label, unit.serial, unit.outcome],
      ...[unit.failures, unit.waived].map((failures) => failures.map(({ id }) => id).join(" ")),
      timings.flatMap(({ parameter }, at) => (outliers[at].has(unit.label) ? parameter : [])).join(" "),
      unit.duplicateOf?.label,
      Math.floor(unit.coverage * 10) / 10,
      unit.attempts.length,
      unit.attempts.map(describeAttempt).join(" > "),
      ...[measured.station, measured.socket, measured.startedAt],
      ...timings.map((timing) => own.get(timingKey(timing))).flatMap((it) => [it?.atLeast, it?.atMost].map(rounded)),
    ];
  });
  const cells = [header, ...rows].map((row) => row.map((cell) => (typeof cell === "string" ? inert(cell) : cell)));
  // Without the byte-order mark, Excel reads UTF-8 as its local code page.
  return `\uFEFF${unparse(cells)}\r\n`;
}
