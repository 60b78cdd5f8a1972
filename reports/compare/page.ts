import { existsSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import writeFileAtomic from "write-file-atomic";
import { InputError, withFile } from "../../specs/input/input-error";
import { MEBIBYTE, readText } from "../../specs/input/text-file";
import { dataTable, facts, page, section } from "../html/page";
import { html, type Content, type Html } from "../html/template";
import type { Compared, Comparison, TimePlot } from "./comparison";
import { barPlot, histogramPlot, shiftPlot } from "./plots";
import { describeSide, specTables, targetTables, targetTitle, type Table } from "./tables";

const TITLE = "Comparison of two";

function emulatedNotice({ a, b }: Comparison): string | undefined {
  const sides = [a.emulated && "A", b.emulated && "B"].filter(Boolean).join(" and ");
  return sides ? `EMULATED: the results of ${sides} come from an emulator, not from physical chips` : undefined;
}

const LONGEST_UNBROKEN = 16;

const cellOf = (text: string): Content =>
  text.length > LONGEST_UNBROKEN ? text : html`<span style="white-space: nowrap">${text}</span>`;

const tableOf = ({ header, rows, remark }: Table): Content => [
  rows.length > 0 &&
    dataTable(
      header,
      rows.map((row) => row.map(cellOf)),
    ),
  remark && html`<p class="muted">${remark}</p>`,
];

/** A time that is only known to be under some bound has no shape to show. */
const isResolved = ({ sides }: TimePlot): boolean =>
  sides.some(({ brackets }) => brackets.some(({ atLeast }) => atLeast > 0));

const grid = (figures: Html[]): Html => html`<div class="plots">${figures}</div>`;

function specSections({ changes = [] }: Comparison, plots: TimePlot[]): Content {
  const key = html`<p class="muted">A bar is the typical time, where one is given. The red mark is the maximum.</p>`;
  return [
    specTables(changes).map((table) => section(table.title, tableOf(table))),
    plots.length > 0 && section("Busy times that changed", key, grid(plots.map(barPlot))),
  ];
}

function targetSections({ kind, targets = [] }: Comparison, plots: TimePlot[]): Content {
  return targets.map((target, at) =>
    section(
      targetTitle(target),
      targetTables(kind, target, false).map((table) => [html`<h3>${table.title}</h3>`, tableOf(table)]),
      shiftPlot(target.timings),
      grid(
        plots.filter((plot) => plot.target === at && isResolved(plot)).map(kind === "lots" ? histogramPlot : barPlot),
      ),
    ),
  );
}

function comparisonPage({ comparison, plots }: Compared): string {
  const { kind, a, b, summary, worse, notes } = comparison;
  const body = [
    facts({ A: describeSide(a), B: describeSide(b) }),
    html`<div class="box ${worse ? "bad" : "muted"}">
      <b>${summary}</b>
      <ul>
        ${notes.map((note) => html`<li>${note}</li>`)}
      </ul>
    </div>`,
    kind === "specs" ? specSections(comparison, plots) : targetSections(comparison, plots),
  ];
  return page({ title: `${TITLE} ${kind}`, banner: emulatedNotice(comparison), body });
}

/** Replaces an earlier comparison, but no other file. */
export function writeComparisonPage(file: string, compared: Compared): void {
  if (existsSync(file) && !new RegExp(`^$|<title>${TITLE}`).test(readText(file, 64 * MEBIBYTE))) {
    throw new InputError(`${file} exists and is not a comparison. Give --html another name.`);
  }
  withFile(file, () => {
    mkdirSync(dirname(file), { recursive: true });
    writeFileAtomic.sync(file, comparisonPage(compared));
  });
}
