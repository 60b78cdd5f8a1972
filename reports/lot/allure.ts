/**
 * A lot in Allure. A result for every case of every unit would be hundreds of thousands, so there is one for each case
 * across the units, and one for each unit that did not simply pass.
 */
import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { Stage, Status, type TestResult } from "allure-js-commons";
import { plural } from "../../specs/notation";
import { allureFields } from "../allure/case-result";
import { ResultsWriter } from "../allure/writer";
import { dataTable } from "../html/page";
import { html } from "../html/template";
import { readRunRecord, type CaseRecord, type CaseStatus, type TargetRecord } from "../record";
import { topicOf } from "../wording";
import { EMULATED_NOTICE, type Assessment } from "./assess";
import { describeAttempt, type Attempt } from "./attempt";
import { nameUnits } from "./decision";
import type { JudgedUnit } from "./judge";
import { describeCounts, describeYield } from "./page";
import { measuredAttempt } from "./units";

const MOST_UNIT_RESULTS = 200;
const MOST_FINDINGS = 20;
const WORST_FIRST: CaseStatus[] = ["failed", "waived", "error", "inconclusive", "not-run", "passed", "skipped"];
const UNIT_STATUSES = {
  passed: Status.PASSED,
  waived: Status.SKIPPED,
  failed: Status.FAILED,
  "no-verdict": Status.BROKEN,
};
const DECISION_STATUSES = { accept: Status.PASSED, reject: Status.FAILED, incomplete: Status.BROKEN };

interface Result extends Partial<TestResult> {
  name: string;
  path: string[];
}

type UnitsByStatus = Partial<Record<CaseStatus, JudgedUnit[]>>;

function unitsByCase(units: JudgedUnit[]): Map<string, UnitsByStatus> {
  const cases = new Map<string, UnitsByStatus>();
  for (const unit of units) {
    const statuses = new Map((unit.attempts.findLast(({ complete }) => complete) ?? measuredAttempt(unit)).statuses);
    for (const { id } of unit.waived) statuses.set(id, "waived");
    for (const { id } of unit.failures) statuses.set(id, "failed");
    for (const [id, status] of statuses) {
      const found = cases.get(id) ?? {};
      cases.set(id, found);
      (found[status] ??= []).push(unit);
    }
  }
  return cases;
}

/** Each case with the evidence of one unit that shows its worst status. Only those units' records are read again. */
function caseResults(units: JudgedUnit[]): Result[] {
  const targets = new Map<Attempt, TargetRecord>();
  const evidence = (unit: JudgedUnit, id: string, status: CaseStatus): Partial<TestResult> | undefined => {
    const recorded = status === "waived" ? "failed" : status;
    const attempt = unit.attempts.find(({ statuses }) => statuses.get(id) === recorded);
    if (!attempt) return undefined;
    const target = targets.get(attempt) ?? readRunRecord(join(attempt.folder, "run.json")).targets[0];
    targets.set(attempt, target);
    return allureFields(target, { ...(target.cases.find((it) => it.id === id) as CaseRecord), status });
  };
  return [...unitsByCase(units)].map(([id, byStatus]) => {
    const groups = WORST_FIRST.flatMap((status) => (byStatus[status] ? { status, units: byStatus[status] } : []));
    const [{ status, units: worst }] = groups;
    const finding = [...worst[0].failures, ...worst[0].waived].find((failure) => failure.id === id);
    const shown = evidence(worst[0], id, status);
    const tally = dataTable(
      ["Status", "Count", "Units"],
      groups.map((it) => [it.status, it.units.length, nameUnits(it.units)]),
    );
    const reason = finding?.message ?? shown?.statusDetails?.message ?? "";
    return {
      name: id,
      path: ["Cases across the units", topicOf({ id })],
      status: shown ? shown.status : status === "failed" ? Status.FAILED : Status.SKIPPED,
      statusDetails: status === "passed" ? {} : { message: `${status} on ${nameUnits(worst)}. ${reason}` },
      descriptionHtml: `${tally}${shown ? `${html`<h4>Unit ${worst[0].label}</h4>`}${shown.descriptionHtml}` : ""}`,
    };
  });
}

function unitResult({ label, outcome, failures, waived, attempts }: JudgedUnit): Result {
  const findings = [...failures, ...waived];
  const shown = findings
    .slice(0, MOST_FINDINGS)
    .map(({ id, message }, at) => html`<p>${at >= failures.length && "Waived: "}<b>${id}</b> ${message}</p>`);
  const history = attempts.map((attempt) => [
    attempt.startedAt,
    attempt.socket,
    describeAttempt(attempt),
    attempt.folder,
  ]);
  const description = [
    html`<h4>${plural(findings.length, "finding")}</h4>`,
    shown,
    dataTable(["Tested", "On", "Result", "Record"], history),
  ];
  return {
    name: `Unit ${label}`,
    path: ["Units with findings or retests"],
    status: UNIT_STATUSES[outcome],
    statusDetails: { message: findings.at(0)?.message ?? attempts.at(-1)?.problem },
    descriptionHtml: html`${description}`.markup,
  };
}

export function writeLotAllureResults({ lot, units, summary }: Assessment, folder: string): void {
  const { decision, reasons, warnings } = summary;
  const notable = units.filter(({ outcome, attempts }) => outcome !== "passed" || attempts.length > 1);
  const verdict: Result = {
    name: `Decision: ${decision}`,
    path: [],
    status: DECISION_STATUSES[decision],
    statusDetails: { message: reasons.join(" ") },
    descriptionHtml: html`${[...reasons, ...warnings].map((sentence) => html`<p>${sentence}</p>`)}`.markup,
  };
  const writer = new ResultsWriter(folder);
  const root = `${lot.emulated ? "EMULATED lot" : "Lot"} ${summary.lot}`;
  const now = Date.now();
  for (const { path, ...result } of [
    verdict,
    ...notable.slice(0, MOST_UNIT_RESULTS).map(unitResult),
    ...caseResults(units),
  ]) {
    const titlePath = [root, ...path];
    const fullName = [...titlePath, result.name].join("/");
    writer.writeResult({
      ...{ uuid: randomUUID(), fullName, historyId: fullName, testCaseId: fullName, titlePath, statusDetails: {} },
      ...{ stage: Stage.FINISHED, start: now, stop: now, steps: [], attachments: [], parameters: [], links: [] },
      labels: titlePath.map((value, at) => ({ name: ["parentSuite", "suite", "subSuite"][at], value })),
      ...result,
    });
  }
  writer.writeEnvironmentInfo({
    Source: lot.emulated ? EMULATED_NOTICE : "Physical chips",
    Decision: decision,
    Part: summary.part,
    Units: describeCounts(summary),
    Yield: describeYield(summary),
    Sampling: `Follows ${summary.method}`,
    ...(notable.length > MOST_UNIT_RESULTS && {
      Shown: `${MOST_UNIT_RESULTS} of ${notable.length} units with findings`,
    }),
  });
}
