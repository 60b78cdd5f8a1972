/** Cells and columns that do not hold their data. None of them sets EPE, which would give it away. */
import { contains, type Extent } from "../../../specs/geometry";
import type { Part } from "../../../specs/part";
import type { Die } from "../../emulator/die";
import type { Fault } from "../fault";
import { wrap } from "../hooks";

const breaks = ["rule/cells-hold-data"];
const onePage = (firstPage: number): Extent => ({ firstPage, pages: 1 });

const misread =
  (extent: Extent, change: (bytes: Uint8Array) => void) =>
  (die: Die): void =>
    wrap(die.array, "read", (read, page) => {
      if (!contains(extent, page)) return read(page);
      const bytes = read(page).slice();
      change(bytes);
      return bytes;
    });

/** A negative `byte` counts from the end of the page. */
const stuck = (extent: Extent, byte: number, bit: number, level: number): Fault["inject"] =>
  misread(extent, (bytes) => {
    const at = byte < 0 ? bytes.length + byte : byte;
    bytes[at] = (bytes[at] & ~(1 << bit)) | (level << bit);
  });

const bridged = (extent: Extent): Fault["inject"] =>
  misread(extent, (bytes) => void (bytes[90] &= (bytes[90] & 0x18) === 0x18 ? 0xff : ~0x18));

export function* cellFaults(part: Part): Iterable<Fault> {
  const { pages, sectors, pageSize } = part.geometries[0];
  const array = { firstPage: 0, pages };
  const somePage = Math.floor(pages * 0.6) + 1;
  const single = (name: string, description: string, inject: Fault["inject"]): Fault => ({
    name: `cell/${name}`,
    description,
    breaks,
    needs: ["full"],
    inject,
  });
  const someSectors = { first: sectors[0], second: sectors[1], inner: sectors.at(-2), last: sectors.at(-1) };

  for (const level of [0, 1]) {
    const suffix = `stuck-at-${level}`;
    yield single(suffix, `One cell always reads ${level}.`, stuck(onePage(somePage), 77, 3, level));
    yield single(`first-${suffix}`, `The first cell always reads ${level}.`, stuck(onePage(0), 0, 7, level));
    yield single(`last-${suffix}`, `The last cell always reads ${level}.`, stuck(onePage(pages - 1), -1, 0, level));
    yield {
      name: `column/${suffix}`,
      description: `The same bit of every page reads ${level}.`,
      breaks,
      inject: stuck(array, 141, 5, level),
    };
    for (const [which, sector = array] of Object.entries(someSectors)) {
      yield {
        name: `column/${suffix}-in-${which}-sector`,
        description: `The same bit reads ${level} in every page of one sector, the ${which}.`,
        breaks,
        inject: stuck(sector, 17, 2, level),
      };
    }
  }
  yield single("bridged", "Two neighbouring cells both read 0 if either is 0.", bridged(onePage(somePage + 2)));
  yield single(
    "dead-page",
    "One page reads as erased whatever it holds.",
    misread(onePage(somePage + 4), (bytes) => bytes.fill(0xff)),
  );
  yield single("twin-pages", "Two pages in different sectors share their cells.", (die) => {
    const alias = (page: number): number => (page === somePage ? 77 : page);
    wrap(die.array, "read", (read, page) => read(alias(page)));
    wrap(die.array, "erase", (erase, page) => erase(alias(page)));
    wrap(die.array, "program", (program, page, data) => program(alias(page), data));
  });
  yield {
    name: "column/bridged",
    description: "Two neighbouring columns both read 0 if either is 0.",
    breaks,
    inject: bridged(array),
  };
  yield {
    name: "column/extra-bytes-dead",
    description: "The bytes past the binary page size read as erased in every page.",
    breaks,
    pageFormat: "standard",
    inject: misread(array, (bytes) => bytes.fill(0xff, 2 ** Math.floor(Math.log2(pageSize)))),
  };
  yield {
    name: "column/stuck-in-odd-pages",
    description: "The same bit reads 1 in every second page.",
    breaks,
    inject: (die) =>
      wrap(die.array, "program", (program, page, data) =>
        program(page, page % 2 ? data.with(200, data[200] | 0x40) : data),
      ),
  };
}
