/** Runs and lots in one shape: a run is a lot of one unit. */
import { timingsOf, WRONG_PART, type Timing } from "../../lot/attempt";
import type { JudgedUnit } from "../../lot/judge";
import { measuredAttempt } from "../../lot/units";
import type { ChipRecord, RunRecord, TargetRecord } from "../../record";

export interface Specimen {
  statuses: Map<string, string>;
  /** Why each case did not pass. */
  messages: Map<string, string>;
  observations: Map<string, string>;
  timings: Timing[];
}

const identity = (chip?: ChipRecord, pageSize?: number): [string, string][] =>
  chip
    ? [
        ["chip: ID", chip.id],
        ["chip: page size", String(pageSize)],
      ]
    : [];

export function specimenOfTarget(
  { rig }: RunRecord,
  { cases, chip, pageSize, verdict, message }: TargetRecord,
): Specimen {
  const observed = cases.flatMap(({ id, observations = {} }) =>
    Object.entries(observations).map(([name, value]): [string, string] => [`${id}: ${name}`, value]),
  );
  const wrongPart = verdict === "failed" && !cases.some(({ status }) => status === "failed");
  const results = [...(wrongPart ? [{ id: WRONG_PART, status: "failed", message }] : []), ...cases];
  return {
    statuses: new Map(results.map(({ id, status }) => [id, status])),
    messages: new Map(results.flatMap(({ id, message }) => (message ? [[id, message]] : []))),
    observations: new Map([...identity(chip, pageSize), ...observed]),
    timings: timingsOf(cases, rig.timerResolutionUs ?? 0),
  };
}

/** As in the lot's own report, a retest clears no failure and improves no time. A waiver does not hide a change. */
export function specimenOfUnit(unit: JudgedUnit): Specimen {
  const { statuses, observations, timings, chip, pageSize } = measuredAttempt(unit);
  const failures = [...unit.failures, ...unit.waived];
  return {
    statuses:
      failures.length > 0 ? new Map([...statuses, ...failures.map(({ id }) => [id, "failed"] as const)]) : statuses,
    messages: new Map(failures.map(({ id, message }) => [id, message])),
    observations: new Map([...identity(chip, pageSize), ...observations]),
    timings,
  };
}
