import { COLOURS, label, line, rect, scale, svg, ticks } from "./svg";
import { html, type Html } from "./template";

export interface Histogram {
  /** What a screen reader says. */
  description: string;
  /** One or two sets of values. Two are overlaid, with a key. */
  series: { name: string; values: readonly number[] }[];
  /** Vertical lines. A `limit` is solid red, a `guide` dashed grey. */
  marks?: { at: number; name: string; kind: "limit" | "guide" }[];
  /** No bin is narrower than this, so that the plot shows no detail that the rig could not see. */
  resolution?: number;
  format: (value: number) => string;
}

const [WIDTH, HEIGHT] = [340, 150];
const [LEFT, RIGHT, TOP, BOTTOM] = [30, WIDTH - 16, 30, HEIGHT - 20];
const MOST_BINS = 60;
const FILLS = [COLOURS.first, COLOURS.second];

const smallest = (values: number[]): number => values.reduce((a, b) => Math.min(a, b), Infinity);

export function histogram({ description, series, marks = [], resolution = 0, format }: Histogram): Html {
  const measured = series.flatMap(({ values }) => values);
  const all = [...measured, ...marks.map(({ at }) => at)];
  if (all.length === 0) return html``;
  const [least, most] = [smallest(all), all.reduce((a, b) => Math.max(a, b))];
  const margin = Math.max((most - least) / 20, resolution, Math.abs(most) / 50) || 1;
  const [from, to] = [least >= 0 ? Math.max(0, least - margin) : least - margin, most + margin];
  const binWidth = Math.max((to - from) / MOST_BINS, resolution);
  // Centred on a value, a bin as wide as the resolution is that value's bracket, and crosses no limit that it does not.
  const firstBin = Math.max(from, smallest(measured) - binWidth / 2);
  const counts = series.map(({ values }) => {
    const tally = new Array<number>(MOST_BINS + 1).fill(0);
    for (const value of values) tally[Math.floor((value - firstBin) / binWidth)]++;
    return tally;
  });
  const tallest = Math.max(1, ...counts.flat());
  const x = scale(from, to, LEFT, RIGHT);

  const bars = counts.map((tally, which) =>
    tally.map((count, bin) => {
      const start = firstBin + bin * binWidth;
      // A lone unit beside a tall bar must still be seen.
      const height = Math.max(2, (count / tallest) * (BOTTOM - TOP));
      const tip = `${series[which].name}: ${count} from ${format(start)} to ${format(start + binWidth)}`;
      const width = x(Math.min(start + binWidth, to)) - x(start) - 0.5;
      return (
        count > 0 && rect(x(start), BOTTOM - height, width, height, FILLS[which], tip, series.length > 1 ? 0.65 : 1)
      );
    }),
  );
  const lines = marks.map(({ at, name, kind }) => {
    const [colour, top] = kind === "limit" ? [COLOURS.limit, 2] : [COLOURS.guide, 15];
    const onRight = x(at) > WIDTH / 2;
    return [
      line(
        [
          [x(at), top],
          [x(at), BOTTOM],
        ],
        colour,
        kind === "guide",
      ),
      label(x(at) + (onRight ? -3 : 3), top + 9, name, onRight ? "end" : "start", colour),
    ];
  });
  const axes = [
    line(
      [
        [LEFT, TOP],
        [LEFT, BOTTOM],
        [RIGHT, BOTTOM],
      ],
      COLOURS.grid,
    ),
    label(LEFT - 4, TOP + 8, tallest, "end"),
    label(LEFT - 4, BOTTOM, 0, "end"),
    ticks(from, to, 5).map((at) => [
      line(
        [
          [x(at), BOTTOM],
          [x(at), BOTTOM + 3],
        ],
        COLOURS.guide,
      ),
      label(x(at), BOTTOM + 14, format(at), "middle"),
    ]),
  ];
  const keyed = series.length > 1 ? series : [];
  const key = keyed.map(({ name }, which) => label(LEFT, HEIGHT + 10 + 13 * which, `■ ${name}`, "start", FILLS[which]));
  return svg(WIDTH, HEIGHT + 14 * keyed.length, description, [axes, bars, lines, key]);
}
