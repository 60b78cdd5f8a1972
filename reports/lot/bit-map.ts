/** Where in the array the lot's bits failed. */
import { plural } from "../../specs/notation";
import { dataTable } from "../html/page";
import { COLOURS, label, line, rect, scale, svg } from "../html/svg";
import { html, type Html } from "../html/template";
import type { FailingBits } from "../record";
import type { Device } from "./folder";
import type { Unit } from "./units";

const [WIDTH, HEIGHT] = [900, 230];
const [LEFT, RIGHT, TOP, BOTTOM] = [62, WIDTH - 6, 20, HEIGHT - 20];
const [COLUMNS, ROWS] = [128, 33];
const MOST_PLACES = 3;

const bitsOf = ({ attempts }: Unit): FailingBits[] =>
  attempts.flatMap(({ failures }) => failures).flatMap(({ failingBits }) => failingBits ?? []);

/** How many units have each key, commonest first. */
function unitsBy<Key>(units: FailingBits[][], keysOf: (bits: FailingBits) => Key[]): [Key, number][] {
  const counts = new Map<Key, number>();
  for (const unit of units)
    for (const key of new Set(unit.flatMap(keysOf))) counts.set(key, (counts.get(key) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]);
}

export function bitMap(units: Unit[], { pages, sectors, pageSize }: Device): Html {
  const affected = units.map(bitsOf).filter((bits) => bits.length > 0);
  if (affected.length === 0) return html`<p>No unit had a failing bit.</p>`;
  const bytes = units.reduce(
    (most, { attempts }) => Math.max(most, ...attempts.map((it) => it.pageSize ?? 0)),
    pageSize,
  );
  const [pagesPerTile, bytesPerTile] = [Math.ceil(pages / COLUMNS), Math.ceil(bytes / ROWS)];
  const tiles = unitsBy(affected, ({ cells }) =>
    cells.map(({ page, byte }) => Math.floor(page / pagesPerTile) * ROWS + Math.floor(byte / bytesPerTile)),
  );
  const [x, y] = [scale(0, pages, LEFT, RIGHT), scale(0, bytes, TOP, BOTTOM)];
  const marks = tiles.map(([tile, count]) => {
    const [page, byte] = [Math.floor(tile / ROWS) * pagesPerTile, (tile % ROWS) * bytesPerTile];
    const tip = `Pages ${page}-${page + pagesPerTile - 1}, bytes ${byte}-${byte + bytesPerTile - 1}: ${plural(count, "unit")}`;
    const shade = 0.45 + (0.55 * count) / tiles[0][1];
    return rect(x(page), y(byte), x(pagesPerTile) - LEFT, y(bytesPerTile) - TOP, COLOURS.limit, tip, shade);
  });
  const borders = sectors.map(({ name, firstPage }, at) => {
    const [from, to] = [x(firstPage), x(sectors.at(at + 1)?.firstPage ?? pages)];
    const room = to - from > 12;
    return [
      line(
        [
          [from, TOP],
          [from, BOTTOM],
        ],
        COLOURS.grid,
      ),
      room && label((from + to) / 2, TOP - 6, name, "middle"),
    ];
  });
  const axes = [
    label(LEFT - 6, TOP - 6, "sector", "end"),
    label(LEFT - 6, TOP + 10, "byte 0", "end"),
    label(LEFT - 6, BOTTOM, `byte ${bytes - 1}`, "end"),
    label(LEFT, HEIGHT - 5, "page 0", "start"),
    label(RIGHT, HEIGHT - 5, `page ${pages - 1}`, "end"),
  ];
  const commonest = (list: "bySector" | "byPage" | "byColumn"): string =>
    unitsBy(affected, (bits) => bits[list].map(({ at }) => at))
      .slice(0, MOST_PLACES)
      .map(([at, count]) => `${at} (${plural(count, "unit")})`)
      .join(", ");
  const array = rect(LEFT, TOP, RIGHT - LEFT, BOTTOM - TOP, "#f1f3f7");
  const cut = affected.flat().some(({ total, cells }) => total > cells.length);
  return html`<figure>
      ${svg(WIDTH, HEIGHT, "Map of failing bits", [array, borders, marks, axes])}
      <figcaption class="muted">
        Bits failed in ${plural(affected.length, "unit")}. A darker tile failed in more units.
        ${cut && "Where very many bits failed, only the first are drawn."}
      </figcaption>
    </figure>
    ${dataTable(
      ["Commonest sectors", "Commonest pages", "Commonest columns (byte.bit)"],
      [[commonest("bySector"), commonest("byPage"), commonest("byColumn")]],
    )}`;
}
