/** How a case of the record shows in Allure. */
import { Status, type TestResult } from "allure-js-commons";
import { plural } from "../../specs/notation";
import { dataTable } from "../html/page";
import { html, type Html } from "../html/template";
import type { CaseRecord, CaseStatus, FailingBits, TargetRecord } from "../record";
import { citation, describeMeasurement, topicOf } from "../wording";

/** Allure shows a result without a status as unknown, which is what inconclusive means. */
const STATUSES: Record<CaseStatus, Status | undefined> = {
  passed: Status.PASSED,
  failed: Status.FAILED,
  inconclusive: undefined,
  skipped: Status.SKIPPED,
  waived: Status.SKIPPED,
  error: Status.BROKEN,
  "not-run": Status.SKIPPED,
};

function failingBitsTable({ total, bySector, byPage, byColumn }: FailingBits): Html {
  const groups = { Sector: bySector, Page: byPage, "Column (byte.bit)": byColumn };
  const rows = Object.entries(groups).map(([name, tally]) => [
    name,
    tally
      .slice(0, 4)
      .map(({ at, bits }) => `${at} (${plural(bits, "bit")})`)
      .join(", "),
  ]);
  return dataTable([`${plural(total, "failing bit")}, by`, "Worst first"], rows);
}

function describe(target: TargetRecord, result: CaseRecord): Html {
  const { title, sections, measurements, observations, hexDiff, frames, failingBits, violations } = result;
  const measured = measurements?.map((it) => {
    const { value, limit, typical } = describeMeasurement(it);
    return [it.parameter, value, limit, typical, it.samples];
  });
  const parts = [
    html`<p>${title}.</p>`,
    html`<p>${target.datasheet}: ${sections.map(citation).join(", ")}</p>`,
    measured && dataTable(["Parameter", "Measured", "Limit", "Typical", "Samples"], measured),
    observations && dataTable(["Observed", "Answer"], Object.entries(observations)),
    violations &&
      dataTable(
        ["Host violations"],
        violations.map((it) => [it]),
      ),
    hexDiff &&
      html`<h4>Expected and actual</h4>
        <pre>${hexDiff}</pre>`,
    failingBits && failingBitsTable(failingBits),
    frames &&
      html`<h4>The bus, up to the failure</h4>
        <pre>${frames.join("\n")}</pre>`,
  ];
  return html`${parts}`;
}

export function allureFields(target: TargetRecord, result: CaseRecord): Partial<TestResult> {
  const { id, status, message = status === "not-run" ? "The run ended first." : undefined } = result;
  const path = [target.part, `${target.pageSize}-byte pages`, topicOf(result)];
  const fullName = `${target.part}/${target.pageSize}/${id}`;
  return {
    name: id,
    fullName,
    testCaseId: fullName,
    historyId: fullName,
    titlePath: path,
    labels: ["parentSuite", "suite", "subSuite"].map((name, at) => ({ name, value: path[at] })),
    status: STATUSES[status],
    statusDetails: { message: status === "inconclusive" ? `Inconclusive: ${message}` : message },
    descriptionHtml: describe(target, result).markup,
  };
}
