/** The pieces that plots are drawn from. */
import { html, type Content, type Html } from "./template";

export const COLOURS = { first: "#2f6db3", second: "#e07b00", limit: "#b3261e", guide: "#5b6575", grid: "#c9d0da" };

const short = (value: number): number => Math.round(value * 10) / 10;

export const svg = (width: number, height: number, description: string, content: Content): Html =>
  html`<svg viewBox="0 0 ${width} ${height}" role="img" aria-label="${description}">${content}</svg>`;

export function rect(x: number, y: number, width: number, height: number, fill: string, tip = "", opacity = 1): Html {
  const [left, top, across, down] = [x, y, width, height].map(short);
  return html`<rect x="${left}" y="${top}" width="${across}" height="${down}" fill="${fill}" opacity="${opacity}">
    ${tip !== "" && html`<title>${tip}</title>`}
  </rect>`;
}

export function line(points: [x: number, y: number][], stroke: string, dashed = false): Html {
  const path = points.map((point) => point.map(short).join()).join(" ");
  return html`<polyline
    points="${path}"
    fill="none"
    stroke="${stroke}"
    stroke-dasharray="${dashed ? "4 3" : "none"}"
  />`;
}

type Anchor = "start" | "middle" | "end";

export const label = (x: number, y: number, text: string | number, anchor: Anchor, fill = COLOURS.guide): Html =>
  html`<text x="${short(x)}" y="${short(y)}" text-anchor="${anchor}" fill="${fill}">${text}</text>`;

/** Maps `from`..`to` onto `start`..`end`. */
export const scale =
  (from: number, to: number, start: number, end: number) =>
  (value: number): number =>
    start + ((value - from) / (to - from)) * (end - start);

/** Round numbers from `from` to `to`, at most `most` + 1 of them. */
export function ticks(from: number, to: number, most: number): number[] {
  const rough = (to - from) / most;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((multiple) => multiple * decade >= rough) ?? 10);
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, at) => (first + at) * step);
}
