import XmlBuilder from "fast-xml-builder";
import type { CaseRecord, RunRecord, TargetRecord } from "./record";
import { countStatuses } from "./verdict";
import { describeMeasurement, rigName, targetName } from "./wording";

/** XML 1.0 cannot hold these even as character references. */
// eslint-disable-next-line no-control-regex
const NOT_IN_XML = /[\u0000-\u0008\u000b\u000c\u000e-\u001f\ufffe\uffff]/g;

const builder = new XmlBuilder({
  ignoreAttributes: false,
  attributeNamePrefix: "@",
  format: true,
  suppressEmptyNode: true,
  suppressBooleanAttributes: false,
});

function outcomeOf({ status, message = "The run ended first.", hexDiff, frames = [] }: CaseRecord): object {
  if (status === "passed") return {};
  if (status === "failed")
    return { failure: { "@message": message, "#text": [message, hexDiff ?? "", ...frames].join("\n") } };
  // A case that never ran must not look like a harmless skip.
  if (status === "error" || status === "not-run") return { error: { "@type": status, "@message": message } };
  return { skipped: { "@message": status === "skipped" ? message : `${status}: ${message}` } };
}

function testCase(result: CaseRecord, classname: string): object {
  const measured = result.measurements?.map((it) => {
    const { value, limit } = describeMeasurement(it);
    return `${it.parameter}: ${value}, limit ${limit}`;
  });
  const time = (result.chipTimeUs ?? 0) / 1e6;
  return {
    "@name": result.id,
    "@classname": classname,
    "@time": time,
    ...outcomeOf(result),
    "system-out": measured?.join("\n"),
  };
}

function testSuite(record: RunRecord, target: TargetRecord): Record<string, unknown> {
  const counts = countStatuses(target.cases);
  const properties = {
    rig: rigName(record),
    emulated: record.rig.emulated,
    profile: record.profile,
    seed: record.seed,
  };
  return {
    "@name": targetName(target),
    "@tests": target.cases.length,
    "@failures": counts.failed,
    "@errors": counts.error + counts["not-run"],
    "@skipped": counts.skipped + counts.inconclusive + counts.waived,
    "@timestamp": record.startedAt.slice(0, 19),
    properties: {
      property: Object.entries(properties).map(([name, value]) => ({ "@name": name, "@value": `${value}` })),
    },
    testcase: target.cases.map((result) => testCase(result, `${target.part}.${target.pageSize}`)),
  };
}

/** A case's time is the time on the rig's clock. A run without a verdict always shows an error. */
export function junitXml(record: RunRecord): string {
  const suites = record.targets.map((target) => testSuite(record, target));
  const total = (attribute: string): number => suites.reduce((sum, suite) => sum + Number(suite[attribute] ?? 0), 0);
  if (record.verdict === "no-verdict" && total("@errors") === 0) {
    const reasons = record.targets.flatMap(({ message, restore }) => [message, restore?.message]);
    const error = { "@message": [record.message, ...reasons].find(Boolean) ?? "No case passed." };
    suites.push({
      "@name": "run",
      "@tests": 1,
      "@errors": 1,
      testcase: { "@name": "verdict", "@classname": "run", error },
    });
  }
  const totals = Object.fromEntries(["@tests", "@failures", "@errors", "@skipped"].map((name) => [name, total(name)]));
  const document = {
    "?xml": { "@version": "1.0", "@encoding": "UTF-8" },
    testsuites: { "@name": record.program.name, ...totals, testsuite: suites },
  };
  return builder.build(document).replace(NOT_IN_XML, "\ufffd");
}
