/** What Allure shows of the run as a whole: the environment, and each target's coverage and conflicts. */
import { randomUUID } from "node:crypto";
import { dataTable, page, section } from "../html/page";
import { html } from "../html/template";
import type { RunRecord, TargetRecord } from "../record";
import { casesByRequirement, countStatuses, coverageOf } from "../verdict";
import { citation, rigName, targetName } from "../wording";
import { ResultsWriter } from "./writer";

function environmentOf(record: RunRecord): Record<string, string | undefined> {
  const { targets, program } = record;
  const [only] = targets.length === 1 ? targets : [];
  return {
    Verdict: record.finished ? record.verdict : `${record.verdict}; the run did not finish`,
    Rig: rigName(record),
    Part: only ? targetName(only) : [...new Set(targets.map(({ part }) => part))].join(", ") || undefined,
    "Chip ID": [...new Set(targets.flatMap(({ chip }) => (chip ? [chip.id || "none"] : [])))].join(", ") || undefined,
    "Factory serial": only?.chip?.serial?.replaceAll(" ", ""),
    Supply: only && `${only.conditions.vcc} V, grade ${only.conditions.grade}`,
    Restore: only?.restore?.status,
    Profile: record.profile,
    Allowed: record.allow.join(", ") || "reading only",
    Faults: record.faults?.join(", "),
    Seed: String(record.seed),
    Program: `${program.name} ${program.version}`,
  };
}

function coveragePage(target: TargetRecord): string {
  const byRequirement = casesByRequirement(target.cases);
  const rows = target.requirements.map(({ id, text, section, instrument }) => {
    const counts = Object.entries(countStatuses(byRequirement.get(id) ?? [])).filter(([, count]) => count > 0);
    const outcome = counts.map(([status, count]) => `${count} ${status}`).join(", ");
    return [id, text, citation(section), outcome || (instrument ? `Not covered. ${instrument}` : "Not selected")];
  });
  const conflicts = target.conflicts.map((it) => [citation(it.section), it.readings.join(" / "), it.taken, it.reason]);
  const { covered, testable } = coverageOf(target);
  const body = html`${[
    section(
      `Coverage: ${covered} of ${testable} testable requirements`,
      dataTable(["Requirement", "Text", "Section", "Cases"], rows),
    ),
    section("Where the datasheet contradicts itself", dataTable(["Section", "Readings", "Taken", "Reason"], conflicts)),
  ]}`;
  return page({ title: `${target.datasheet}, ${target.pageSize}-byte pages`, body });
}

export function writeAllureOverview(record: RunRecord, folder: string): void {
  const writer = new ResultsWriter(folder);
  const timestamp = Date.parse(record.endedAt ?? record.startedAt);
  const attachments = record.targets.map((target) => {
    const source = `${randomUUID()}-attachment.html`;
    writer.writeAttachment(source, Buffer.from(coveragePage(target)));
    return { name: `Coverage and conflicts: ${targetName(target)}`, type: "text/html", source, timestamp };
  });
  const messages = [record.message, ...record.targets.flatMap(({ message, restore }) => [message, restore?.message])];
  const errors = messages.flatMap((message) => (message ? [{ message, timestamp }] : []));
  writer.writeGlobals(`${randomUUID()}-globals.json`, { attachments, errors });
  writer.writeEnvironmentInfo(environmentOf(record));
}
