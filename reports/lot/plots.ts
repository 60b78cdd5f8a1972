/** The Pareto chart and the timing histograms of the lot page. */
import { formatUs, plural } from "../../specs/notation";
import { histogram, type Histogram } from "../html/histogram";
import { dataTable } from "../html/page";
import { COLOURS, rect, svg } from "../html/svg";
import { html, type Html } from "../html/template";
import { nameSome } from "./decision";
import { percent } from "./sampling";
import type { LotSummary, TimingSummary } from "./summary";
import { CPK_FLOOR, middleOf, type Reading } from "./timing-statistics";

const MOST_BARS = 12;
const BAR_WIDTH = 200;

export function paretoChart({ pareto, counts }: LotSummary): Html {
  if (pareto.length === 0) return html`<p>No unit failed.</p>`;
  const rest = pareto.slice(MOST_BARS);
  const others = { id: plural(rest.length, "other failure"), units: rest.flatMap(({ units }) => units) };
  const bars = [...pareto.slice(0, MOST_BARS), ...(rest.length > 0 ? [others] : [])];
  const longest = Math.max(...bars.map(({ units }) => units.length));
  let soFar = 0;
  const rows = bars.map(({ id, units: { length } }) => {
    const bar = svg(
      BAR_WIDTH,
      12,
      plural(length, "unit"),
      rect(0, 0, (BAR_WIDTH * length) / longest, 12, COLOURS.first),
    );
    return [
      id,
      html`<div style="width: 15rem; padding-top: .2em">${bar}</div>`,
      length,
      percent((soFar += length) / counts.failed),
    ];
  });
  return html`${dataTable(["Failure", "", "Units", "Cumulative"], rows)}
    <p class="muted">Each failed unit counts once, under whichever of its failures is commonest in the lot.</p>`;
}

function describeCpk({ cpk, cpkIs, limit, neverEnded }: TimingSummary): Html {
  if (limit === undefined) return html`no limit stated`;
  if (neverEnded > 0) return html`<b class="bad">never ended in ${plural(neverEnded, "unit")}</b>`;
  if (cpk === undefined) return html`${cpkIs ? "the rig is too coarse for Cpk" : "too few units for Cpk"}`;
  const figure = (Math.floor(cpk * 100) / 100).toFixed(2);
  return html`<b class="${cpk < CPK_FLOOR ? "bad" : "good"}">Cpk ${cpkIs === "lower-bound" && "≥ "}${figure}</b>`;
}

function timingPlot(timing: TimingSummary, readings: Reading[]): Html {
  const { parameter, limit, median, slowest = 0, resolution = 0, outlierLimits, outliers, units } = timing;
  const marks: Histogram["marks"] = [];
  if (limit !== undefined) marks.push({ at: limit, name: `limit ${formatUs(limit)}`, kind: "limit" });
  if (outlierLimits && outlierLimits.high < (limit ?? slowest)) {
    marks.push({ at: outlierLimits.high, name: "outlier limit", kind: "guide" });
  }
  const series = [{ name: "Units", values: readings.map(middleOf).filter(Number.isFinite) }];
  const figures = `median ${formatUs(median ?? 0)}, slowest ${formatUs(slowest)}, resolution ${formatUs(resolution)}`;
  return html`<figure>
    <div><b>${parameter}</b> · ${describeCpk(timing)}</div>
    ${histogram({ description: `Histogram of ${parameter}`, series, marks, resolution, format: formatUs })}
    <figcaption class="muted">
      ${plural(units, "unit")}${median !== undefined && `: ${figures}`}.
      ${outliers.length > 0 && html`<span class="bad">Outliers: ${nameSome(outliers)}.</span>`}
    </figcaption>
  </figure>`;
}

/** A time that was only shown to be over by some moment has no spread to draw, and goes in a table. */
export function timingPlots(timings: TimingSummary[], readings: Reading[][]): Html {
  if (timings.length === 0) return html`<p>Nothing was timed.</p>`;
  const isMeasured = (at: number): boolean => readings[at].some(({ atLeast }) => atLeast > 0);
  const plots = timings.map((timing, at) => isMeasured(at) && timingPlot(timing, readings[at]));
  const format = (us?: number): string => (us === undefined ? "none" : formatUs(us));
  const rows = timings
    .filter((_, at) => !isMeasured(at))
    .map(({ parameter, slowest, limit, units, neverEnded }) => [
      parameter,
      format(neverEnded > 0 ? undefined : slowest),
      format(limit),
      units,
    ]);
  const bounded = html`<h3>Bounded, not measured</h3>
    ${dataTable(["Timing", "Upper bound", "Limit", "Units"], rows)}`;
  return html`<div class="plots">${plots}</div>
    ${rows.length > 0 && bounded}`;
}
