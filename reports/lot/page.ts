/** The page that gets signed. */
import { plural } from "../../specs/notation";
import { programVersion } from "../../specs/package-root";
import { dataTable, facts, page, section } from "../html/page";
import { html, type Content, type Html } from "../html/template";
import { EMULATED_NOTICE, type Assessment } from "./assess";
import { describeAttempt, type Failure } from "./attempt";
import { bitMap } from "./bit-map";
import { floorPercent, nameSome } from "./decision";
import { conforms, type JudgedUnit } from "./judge";
import { paretoChart, timingPlots } from "./plots";
import { describeRisks, risksOf } from "./sampling";
import type { LotSummary } from "./summary";

const MOST_ROWS = 100;
const MOST_FAILURES_PER_UNIT = 2;
const TONES = { accept: "good", reject: "bad", incomplete: "warn" };

const list = (items: string[]): Html =>
  html`<ul>
    ${items.map((item) => html`<li>${item}</li>`)}
  </ul>`;

export function describeYield(summary: LotSummary): string {
  if (!summary.yield) return "no unit has a verdict";
  const { observed, atLeast, confidence } = summary.yield;
  return `${floorPercent(100 * observed)} in the sample; at least ${floorPercent(100 * atLeast)} in the lot, with ${100 * confidence}% confidence`;
}

export function describeCounts({ counts: { passed, waived, failed, noVerdict, retests } }: LotSummary): string {
  return `${passed} passed, ${waived} passed under a waiver, ${failed} failed, ${noVerdict} without a verdict; ${plural(retests, "retest")}`;
}

function lotFacts({ lot: { plan, device }, units, summary }: Assessment): Html {
  const attempts = units.flatMap((unit) => unit.attempts);
  const days = attempts.map(({ startedAt }) => startedAt.slice(0, 10)).sort();
  const coverage = units.filter(conforms).reduce((least, unit) => Math.min(least, unit.coverage), Infinity);
  const reached = coverage === Infinity ? "" : `at least ${floorPercent(coverage)} of the testable requirements; `;
  return facts({
    Yield: html`<b>${describeYield(summary)}</b>`,
    Units: describeCounts(summary),
    Part: `${plan.part} (spec ${device.part}, ${device.pageSize}-byte pages)`,
    Supplier: plan.supplier,
    "Date code": plan.dateCode,
    Sample: `${summary.sampleSize} of ${plan.size}; accept on ${summary.accept}, reject on ${summary.accept + 1}`,
    Risks: describeRisks(risksOf(plan, summary)),
    Coverage: `${reached}${plan.requiredCoverage}% required; ${plan.profile} profile`,
    Rigs: attempts.length > 0 && nameSome([...new Set(attempts.map((it) => `${it.socket} at ${it.station}`))]),
    Tested: days.length > 0 && [...new Set([days[0], days.at(-1)])].join(" to "),
  });
}

function cappedTable(header: string[], rows: Content[][]): Html {
  const more = rows.length - MOST_ROWS;
  return html`${dataTable(header, rows.slice(0, MOST_ROWS))}${more > 0 && html`<p>units.csv has ${more} more.</p>`}`;
}

function findings(failures: Failure[], prefix: string): Content {
  const more = failures.length - MOST_FAILURES_PER_UNIT;
  return [
    failures
      .slice(0, MOST_FAILURES_PER_UNIT)
      .map(({ id, message }) => html`<div class="long">${prefix}<b>${id}</b> ${message}</div>`),
    more > 0 && html`<div class="muted">${prefix}${more} more, listed in units.csv</div>`,
  ];
}

function unitTables(units: JudgedUnit[]): Content {
  const order = ["failed", "no-verdict", "waived"];
  const notable = order.flatMap((wanted) => units.filter(({ outcome }) => outcome === wanted));
  const notableRows = notable.map(({ label, outcome, failures, waived, attempts }) => [
    label,
    outcome,
    [outcome === "no-verdict" && attempts.at(-1)?.problem, findings(failures, ""), findings(waived, "Waived: ")],
  ]);
  const retested = units.filter(({ attempts }) => attempts.length > 1);
  const retestRows = retested.map(({ label, outcome, attempts }) => [
    label,
    outcome,
    attempts.map(
      (it, at) => html`<div class="long">${at + 1}. ${it.socket} at ${it.station}: ${describeAttempt(it)}</div>`,
    ),
  ]);
  return [
    notable.length > 0 && section("Units with findings", cappedTable(["Unit", "Outcome", "Findings"], notableRows)),
    retested.length > 0 && section("Retests", cappedTable(["Unit", "Outcome", "Tests"], retestRows)),
  ];
}

function waiverTable({ waivers }: LotSummary): Content {
  const rows = waivers.map(({ cases, reason, expires, expired, units }) => [
    cases.join(", "),
    reason,
    expired ? html`<b class="bad">expired ${expires}</b>` : expires,
    units.length > 0 ? nameSome(units) : html`<b class="warn">matches nothing</b>`,
  ]);
  return rows.length > 0 && section("Waivers", dataTable(["Cases", "Reason", "Last day", "Units"], rows));
}

const methods = ({ method, date }: LotSummary): string[] => [
  `Sampling follows ${method}. The risks are binomial, and the yield bound is one-sided Clopper-Pearson.`,
  "Outliers follow the method of AEC-Q001: median ± 6 × IQR / 1.35, never looser than the datasheet. They do not count against the lot unless a case fails.",
  "A unit's time is the slowest that its first complete test saw, as a bracket. An outlier's whole bracket is outside the limits. Cpk takes the slow end of each bracket. No spread is taken as smaller than the resolution.",
  `Made by at45-conformance ${programVersion} on ${date}. It claims no certification to any standard.`,
];

export function lotPage(assessment: Assessment, links: Record<string, string>): string {
  const { lot, units, readings, summary } = assessment;
  const { decision, reasons, warnings, timings } = summary;
  const blank = "_".repeat(28);
  return page({
    title: `Lot ${summary.lot}: ${lot.device.name}${lot.emulated ? " (emulated)" : ""}`,
    banner: lot.emulated ? EMULATED_NOTICE : undefined,
    body: [
      html`<div class="box ${TONES[decision]}"><strong>${decision.toUpperCase()}</strong>${list(reasons)}</div>`,
      lotFacts(assessment),
      html`<p>Inspected by ${blank} &emsp; Date and signature ${blank}</p>`,
      html`<p class="screen">
        ${Object.entries(links).map(([name, file]) => html`<a href="${file}">${name}</a> &emsp;`)}
      </p>`,
      warnings.length > 0 && section("Before you sign", list(warnings)),
      section("Pareto of failures", paretoChart(summary)),
      unitTables(units),
      waiverTable(summary),
      section("Timings", timingPlots(timings, readings)),
      section("Failing bits", bitMap(units, lot.device)),
      section("Method", list(methods(summary))),
    ],
  });
}
