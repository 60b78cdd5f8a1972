/** Turns data that differs into a failure that an engineer can read. */
import type { FailingBits } from "../../reports/record";
import { sameBytes } from "../../rigs/bytes";
import type { Geometry } from "../../specs/geometry";
import { hexByte, hexBytes, plural } from "../../specs/notation";
import { Failure, type Evidence } from "./outcomes";

export interface WrongPage {
  page: number;
  actual: Uint8Array;
  expected: Uint8Array;
}

const ROW = 16;
const MOST_ROWS = 8;
const MOST_TALLIED = 32;
const MOST_CELLS = 256;

function hexDiff(actual: Uint8Array, expected: Uint8Array): string {
  const rows: string[] = [];
  for (let at = 0; at < expected.length; at += ROW) {
    const [want, got] = [expected, actual].map((bytes) => bytes.subarray(at, at + ROW));
    if (sameBytes(want, got)) continue;
    const marks = Array.from(want, (byte, index) => (byte === got[index] ? "  " : "^^")).join(" ");
    const offset = String(at).padStart(5);
    rows.push(
      `${offset} expected ${hexBytes(want)}\n      actual   ${hexBytes(got)}\n               ${marks.trimEnd()}`,
    );
  }
  const more = rows.length > MOST_ROWS ? [`and ${plural(rows.length - MOST_ROWS, "more row")}`] : [];
  return [...rows.slice(0, MOST_ROWS), ...more].join("\n");
}

export function describeBytes(
  actual: Uint8Array,
  expected: Uint8Array,
): Required<Pick<Evidence, "detail" | "place" | "hexDiff">> {
  const at = expected.findIndex((byte, index) => byte !== actual[index]);
  const count = expected.filter((byte, index) => byte !== actual[index]).length;
  const extent = count > 1 ? ` (${count} of ${expected.length} bytes differ)` : "";
  return {
    detail: `byte ${at} reads ${hexByte(actual[at])}, expected ${hexByte(expected[at])}${extent}`,
    place: `byte ${at}`,
    hexDiff: hexDiff(actual, expected),
  };
}

export function expectBytes(actual: Uint8Array, expected: Uint8Array, sentence: string): void {
  if (!sameBytes(actual, expected)) throw new Failure(sentence, describeBytes(actual, expected));
}

function largest(counts: Map<string, number>): FailingBits["byPage"] {
  const tally = [...counts].map(([at, bits]) => ({ at, bits }));
  return tally.sort((a, b) => b.bits - a.bits).slice(0, MOST_TALLIED);
}

export function tallyFailingBits(wrong: WrongPage[], geometry: Geometry): FailingBits {
  const [byPage, bySector] = [new Map<string, number>(), new Map<string, number>()];
  const columns = new Uint32Array(geometry.pageSize * 8);
  const cells: FailingBits["cells"] = [];
  let total = 0;
  for (const { page, actual, expected } of wrong) {
    let bits = 0;
    for (let byte = 0; byte < expected.length; byte++) {
      for (let differing = actual[byte] ^ expected[byte], bit = 0; differing; differing >>= 1, bit++) {
        if (!(differing & 1)) continue;
        bits++;
        columns[byte * 8 + bit]++;
        if (cells.length < MOST_CELLS) cells.push({ page, byte, bit, reads: (actual[byte] >> bit) & 1 ? 1 : 0 });
      }
    }
    const sector = geometry.sectorOf(page).name;
    byPage.set(String(page), (byPage.get(String(page)) ?? 0) + bits);
    bySector.set(sector, (bySector.get(sector) ?? 0) + bits);
    total += bits;
  }
  const byColumn = new Map([...columns.entries()].filter(([, n]) => n).map(([at, n]) => [`${at >> 3}.${at & 7}`, n]));
  return { total, byPage: largest(byPage), byColumn: largest(byColumn), bySector: largest(bySector), cells };
}

/** What the failing bits of several pages have in common, if anything. */
export function describeGrouping({ total, byColumn, bySector }: FailingBits, pages: number): string {
  const sectors = bySector.length === 1 ? `, all in sector ${bySector[0].at}` : ` in ${bySector.length} sectors`;
  const [byte, bit] = byColumn[0].at.split(".");
  const column = byColumn.length === 1 ? `, all in the column of byte ${byte}, bit ${bit}` : "";
  return `${plural(total, "bit")} in ${plural(pages, "page")} are wrong${sectors}${column}`;
}
