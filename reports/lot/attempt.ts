/** One test of one chip, reduced from its record to what a lot's reports need. */
import type { CaseRecord, CaseStatus, ChipRecord, FailingBits, RunRecord, TargetRecord } from "../record";
import { coverageOf } from "../verdict";
import { owesRestore, type StoredRun, type UnitFile } from "./folder";

/** Stands for a chip that is not the part named. It cannot be waived. */
export const WRONG_PART = "wrong-part";

export interface Failure {
  /** A case id, an intake check or `WRONG_PART`. */
  id: string;
  message: string;
  failingBits?: FailingBits;
}

/** The slowest time that one test saw for a datasheet parameter, in microseconds. */
export interface Timing {
  parameter: string;
  atLeast: number;
  /** Infinity if the operation never ended. */
  atMost: number;
  limit?: number;
  typical?: number;
  /** The wider of the bracket and the rig's timer resolution. */
  resolution: number;
}

export interface Attempt extends UnitFile {
  folder: string;
  /** Whether every case had its turn and one passed, with no fault of the rig. */
  complete: boolean;
  /** Why it is not complete. */
  problem?: string;
  failures: Failure[];
  statuses: Map<string, CaseStatus>;
  /** Keyed by `case id: name`. */
  observations: Map<string, string>;
  timings: Timing[];
  /** The percentage of testable requirements that were settled. */
  coverage: number;
  chip?: ChipRecord;
  pageSize?: number;
  /** Whether the chip may still hold test data. */
  unrestored: boolean;
  /** Whether putting it back was tried to the end, and the chip would not take its data. */
  restoreFailed: boolean;
  specDigest?: string;
  durationMs: number;
}

// Every record repeats the same few hundred ids, and one copy of each is enough.
const knownTexts = new Map<string, string>();

function shared(text: string): string {
  if (!knownTexts.has(text)) knownTexts.set(text, text);
  return knownTexts.get(text) ?? text;
}

export function toAttempt({ folder, unit, record }: StoredRun): Attempt {
  const target = record?.targets.at(0);
  const cases = target?.cases ?? [];
  const problem = unit.problem ?? problemOf(record, target);
  const { covered, testable } = target ? coverageOf(target) : { covered: 0, testable: 0 };
  const observed = cases.flatMap(({ id, observations = {} }) =>
    Object.entries(observations).map(([name, value]) => [shared(`${id}: ${name}`), value] as const),
  );
  return {
    ...unit,
    serial: unit.serial ?? target?.chip?.serial,
    emulated: unit.emulated || (record?.rig.emulated ?? false),
    folder,
    complete: problem === undefined,
    problem,
    failures: record ? failuresOf(record, target) : [],
    statuses: new Map(cases.map(({ id, status }) => [shared(id), status])),
    observations: new Map(observed),
    timings: timingsOf(cases, record?.rig.timerResolutionUs ?? 0),
    coverage: testable > 0 ? (100 * covered) / testable : 0,
    chip: target?.chip,
    pageSize: target?.pageSize,
    unrestored: owesRestore(folder),
    restoreFailed: target?.restore?.status === "incomplete",
    specDigest: target?.specDigest,
    durationMs: Math.max(0, Date.parse(record?.endedAt ?? "") - Date.parse(record?.startedAt ?? "")) || 0,
  };
}

function problemOf(record?: RunRecord, target?: TargetRecord): string | undefined {
  if (!record?.finished) return record?.message ?? "The test was interrupted.";
  if (target?.restore?.status === "pending") return target.restore.message ?? "The chip was not put back.";
  const cases = target?.cases ?? [];
  const unfinished = cases.find(({ status }) => status === "error") ?? cases.find(({ status }) => status === "not-run");
  const noVerdict = record.verdict === "no-verdict" || target?.verdict === "no-verdict";
  if (!noVerdict && !unfinished && cases.some(({ status }) => status === "passed")) return undefined;
  return target?.message ?? record.message ?? unfinished?.message ?? target?.restore?.message ?? "No case passed.";
}

function failuresOf(record: RunRecord, target?: TargetRecord): Failure[] {
  // Only the plan's own waivers count, so a case that came already waived is a failure here.
  const failed = (target?.cases ?? []).filter(({ status }) => status === "failed" || status === "waived");
  // Identification fails a case and ends the target with the same sentence, before the array has been read.
  const unidentified =
    target?.chip?.writtenPages === undefined &&
    failed.every((it) => it.id.startsWith("identity/") && it.message === target?.message);
  if (failed.length > 0 ? unidentified : record.verdict === "failed") {
    return [{ id: WRONG_PART, message: target?.message ?? record.message ?? "The chip is not the part named." }];
  }
  return failed.map(({ id, title, message = title, failingBits }) => ({ id: shared(id), message, failingBits }));
}

export const timingKey = ({ parameter, limit }: { parameter: string; limit?: number }): string =>
  `${parameter} ${limit}`;

export function timingsOf(cases: CaseRecord[], timerResolution: number): Timing[] {
  const slowest = new Map<string, Timing>();
  for (const measurement of cases.flatMap(({ measurements = [] }) => measurements)) {
    if (measurement.unit !== "us") continue;
    const { parameter, limit, typical } = measurement;
    const earlier = slowest.get(timingKey(measurement));
    const atLeast = Math.max(measurement.atLeast, earlier?.atLeast ?? 0);
    const atMost = Math.max(measurement.atMost ?? Infinity, earlier?.atMost ?? 0);
    const resolution = Math.max(timerResolution, atMost - atLeast);
    slowest.set(timingKey(measurement), { parameter, atLeast, atMost, limit, typical, resolution });
  }
  return [...slowest.values()];
}

export function describeAttempt({ failures, problem }: Attempt): string {
  if (failures.length > 0)
    return `failed ${failures[0].id}${failures.length > 1 ? ` and ${failures.length - 1} more` : ""}`;
  return problem === undefined ? "passed" : `no verdict: ${problem}`;
}
