/** A trace report for the terminal. */
import type { BusyTime, DecodedFrame, Finding, TraceReport } from "../rigs/trace/report";
import { formatHz, formatUs, plural } from "../specs/notation";
import type { Part } from "../specs/part";
import { colour, table } from "./output";

const ROWS_SHOWN = 20;
const VERDICT_COLOURS = { passed: colour.green, failed: colour.red, "no-verdict": colour.yellow };

/** To the microsecond, so that the place can be found again in the analyser. */
const moment = (us: number): string => `${(us / 1e6).toFixed(6)} s`;
const duration = (us?: number): string => (us === undefined ? "-" : formatUs(us));
const repeats = (count: number): string => (count > 1 ? ` (${count} times)` : "");
const sum = (rows: { count: number }[]): number => rows.reduce((total, { count }) => total + count, 0);

function block(title: string, body: string, leftOut = 0, all = false): string {
  const more =
    leftOut > 0 ? `\n... and ${leftOut} more${all ? ", which were checked but not kept" : ": see --all"}` : "";
  return body && `${colour.bold(title)}\n${body}${more}`;
}

function frameTable(frames: DecodedFrame[]): string {
  const rows = frames.map(({ frame, atUs, label, page, byte, dataBytes, data, count }) => [
    frame,
    moment(atUs),
    label + repeats(count),
    page,
    byte,
    dataBytes || undefined,
    data,
  ]);
  return rows.length > 0 ? table(["Frame", "Time", "Command", "Page", "Byte", "Length", "Data"], rows) : "";
}

function busyTable(times: BusyTime[]): string {
  const rows = times.map(({ atUs, command, parameter, atLeastUs, atMostUs, limitUs, status }) => [
    moment(atUs),
    command,
    duration(atLeastUs),
    duration(atMostUs),
    `${parameter} ${limitUs === undefined ? "not given" : formatUs(limitUs)}`,
    status === "failed" ? colour.red(status) : status.replace("-", " "),
  ]);
  return rows.length > 0 ? table(["Time", "Command", "At least", "At most", "Limit", "Result"], rows) : "";
}

function slowestOfEach(times: BusyTime[]): BusyTime[] {
  const slowest = new Map<string, BusyTime>();
  for (const time of times)
    if (time.atLeastUs > (slowest.get(time.command)?.atLeastUs ?? -1)) slowest.set(time.command, time);
  return [...slowest.values()];
}

export function traceText(report: TraceReport, part: Part, all: boolean): string {
  const { capture, totals, busyTimes } = report;
  const first = <T>(rows: T[]): T[] => (all ? rows : rows.slice(0, ROWS_SHOWN));
  const line = ({ atUs, frame, message, section, count }: Finding): string =>
    `${moment(atUs)}, frame ${frame}: ${message}${section ? ` ${part.cite(section)}.` : ""}${repeats(count)}`;
  const findings = (title: string, list: "differences" | "violations" | "warnings"): string =>
    block(title, first(report[list]).map(line).join("\n"), totals[list] - sum(first(report[list])), all);
  const rate = capture.sampleRateHz ? ` at ${formatHz(capture.sampleRateHz)}` : "";
  const wiring = Object.entries(capture.channels).map(([pin, name]) => `${pin.toUpperCase()} = ${name}`);
  const times = all || busyTimes.length <= ROWS_SHOWN ? busyTimes : slowestOfEach(busyTimes);
  return [
    `${capture.file}: ${formatUs(capture.durationUs)}${rate}, ${plural(totals.frames, "frame")}\n` +
      `${wiring.join(", ")}\nReplayed as ${report.part} with ${report.pageSize}-byte pages`,
    block("Frames", frameTable(first(report.frames)), totals.frames - sum(first(report.frames)), all),
    block(
      times === busyTimes ? "Busy times" : "Busy times, the slowest of each command",
      busyTable(times),
      totals.busyTimes - times.length,
      all,
    ),
    block("Learned", report.learned.join("\n")),
    findings("Warnings", "warnings"),
    findings("Violations by the host", "violations"),
    findings("Differences in the chip", "differences"),
    VERDICT_COLOURS[report.verdict](report.message),
  ]
    .filter(Boolean)
    .join("\n\n");
}
