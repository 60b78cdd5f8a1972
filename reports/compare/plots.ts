import { formatUs } from "../../specs/notation";
import { histogram } from "../html/histogram";
import { COLOURS, label, line, rect, scale, svg, ticks } from "../html/svg";
import { html, type Content, type Html } from "../html/template";
import type { TimePlot, TimingShift } from "./comparison";
import { describeShare } from "./tables";

const SIDES = ["A", "B"];
const FILLS = [COLOURS.first, COLOURS.second];
/** A limit further out than this, against the slowest unit, would squeeze the two lots into one bar. */
const FARTHEST_LIMIT = 1.6;

const upright = (x: number, top: number, bottom: number, colour: string): Html =>
  line(
    [
      [x, top],
      [x, bottom],
    ],
    colour,
  );

const figure = (title: string, plot: Content, caption?: string): Html =>
  html`<figure>
    <div><b>${title}</b></div>
    ${plot}${caption && html`<figcaption class="muted">${caption}</figcaption>`}
  </figure>`;

/** One bar for each side, pale where the bracket leaves it open, with the limit as a red mark. */
export function barPlot({ parameter, sides }: TimePlot): Html {
  const [width, left, right, row] = [340, 16, 330, 34];
  const ends = sides.flatMap(({ brackets, limit = 0 }) => [
    limit,
    ...brackets.flatMap((it) => [it.atLeast, it.atMost]),
  ]);
  const longest = Math.max(...ends.filter(Number.isFinite)) || 1;
  const x = scale(0, longest, left, right);
  const rows = sides.map(({ brackets: [bracket], limit }, side) => {
    const top = side * row + 15;
    const { atLeast, atMost } = bracket ?? { atLeast: 0, atMost: 0 };
    const ended = atLeast > 0 ? formatUs((atLeast + atMost) / 2) : `≤ ${formatUs(atMost)}`;
    const taken = bracket && (atMost < Infinity ? ended : `over ${formatUs(atLeast)}`);
    return [
      label(0, top + 11, SIDES[side], "start", FILLS[side]),
      rect(left, top, right - left, 14, COLOURS.grid, "", 0.3),
      bracket && rect(left, top, x(Math.min(atMost, longest)) - left, 14, FILLS[side], "", 0.4),
      bracket && rect(left, top, x(atLeast) - left, 14, FILLS[side]),
      taken && label(left, top - 3, taken, "start"),
      limit !== undefined && rect(x(limit) - 1, top - 2, 2, 18, COLOURS.limit),
      label(right, top - 3, limit === undefined ? "no limit" : `limit ${formatUs(limit)}`, "end", COLOURS.limit),
    ];
  });
  return figure(parameter, svg(width, 2 * row + 2, `${parameter} in A and B`, rows));
}

export function histogramPlot({ parameter, sides }: TimePlot): Html {
  const ended = sides.map(({ brackets }) => brackets.filter(({ atMost }) => atMost < Infinity));
  const series = ended.map((brackets, side) => ({
    name: SIDES[side],
    values: brackets.map((it) => (it.atLeast + it.atMost) / 2),
  }));
  const slowest = ended.flat().reduce((most, { atMost }) => Math.max(most, atMost), 0);
  const widths = ended.flat().map(({ atLeast, atMost }) => atMost - atLeast);
  const resolution = widths.sort((a, b) => a - b)[widths.length >> 1];
  const limits = [...new Set(sides.flatMap(({ limit }) => limit ?? []))].sort((a, b) => a - b);
  const nameOf = (at: number): string =>
    `limit ${sides.every(({ limit }) => limit === at) ? "" : `of ${sides[0].limit === at ? "A" : "B"} `}${formatUs(at)}`;
  const marks = limits
    .filter((at) => at <= FARTHEST_LIMIT * slowest)
    .map((at, index) => ({ at, name: nameOf(at), kind: index === 0 ? ("limit" as const) : ("guide" as const) }));
  const offScale = limits.slice(marks.length).map(nameOf).join(", ");
  const plot = histogram({
    description: `Histogram of ${parameter} in A and B`,
    series,
    marks,
    resolution,
    format: formatUs,
  });
  return figure(parameter, plot, offScale && `Off the scale: ${offScale}.`);
}

/** Every shift as a share of A's time, with its bounds. */
export function shiftPlot(timings: TimingShift[]): Content {
  const rows = timings.flatMap(({ parameter, a, share, atLeast = -Infinity, atMost = Infinity, support }) =>
    share === undefined || !a.median
      ? []
      : { parameter, share, from: atLeast / a.median, to: atMost / a.median, support },
  );
  if (rows.length === 0) return undefined;
  const [width, left, right, step] = [760, 110, 690, 17];
  const reach = Math.max(0.1, ...rows.map(({ share }) => 1.4 * Math.abs(share)));
  const least = -Math.min(reach, 1);
  const x = (share: number): number => scale(least, reach, left, right)(Math.max(least, Math.min(reach, share)));
  const bottom = rows.length * step + 4;
  const grid = ticks(least, reach, 8).map((at) => [
    upright(x(at), 0, bottom, at === 0 ? COLOURS.guide : COLOURS.grid),
    label(x(at), bottom + 13, `${at > 0 ? "+" : ""}${Math.round(100 * at)}%`, "middle"),
  ]);
  const marks = rows.map(({ parameter, share, from, to, support }, at) => {
    const [y, colour] = [at * step + 10, support === "supported" ? COLOURS.second : COLOURS.guide];
    return [
      label(left - 10, y + 4, parameter, "end"),
      rect(x(from), y - 2, Math.max(1, x(to) - x(from)), 4, colour, "", 0.45),
      rect(x(share) - 2, y - 5, 4, 10, colour),
      label(width, y + 4, describeShare(share), "end", colour),
    ];
  });
  const caption = "B against A, slower to the right. The bar spans the bounds of the shift; a supported one is orange.";
  return figure("Shifts", svg(width, bottom + 18, "The shift of each timing", [grid, marks]), caption);
}
