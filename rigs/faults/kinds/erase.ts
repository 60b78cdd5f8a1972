/** Erases that clear too much or too little. */
import { ERASES, pagesChangedBy, type Command } from "../../../specs/command";
import { lastPageOf, pagesOf, type Extent, type Geometry } from "../../../specs/geometry";
import type { Part } from "../../../specs/part";
import type { Die } from "../../emulator/die";
import { commandFault, commandsOf, type Fault } from "../fault";
import { around } from "../hooks";

type Pick = (extent: Extent, geometry: Geometry) => number[];

const extentOf = (die: Die, command: Command, page: number): Extent =>
  pagesChangedBy(command, page, die.geometry) as Extent;

const alsoErases = (command: Command, pick: Pick) => (die: Die) =>
  around(die, command, ({ page }) => () => {
    for (const other of pick(extentOf(die, command, page), die.geometry)) {
      if (other >= 0 && other < die.geometry.pages) die.array.erase(other);
    }
  });

/** The pages that `pick` gives keep their bytes from `from` up to `to`. */
const spares = (command: Command, pick: Pick, from?: number, to?: number) => (die: Die) =>
  around(die, command, ({ page }) => {
    const kept = pick(extentOf(die, command, page), die.geometry).map((it) => die.array.page(it).subarray(from, to));
    const before = kept.map((bytes) => bytes.slice());
    return () => kept.forEach((bytes, at) => bytes.set(before[at]));
  });

const inSector =
  (index: number, pick: Pick): Pick =>
  (extent, geometry) =>
    extent.firstPage === geometry.sectors.at(index)?.firstPage ? pick(extent, geometry) : [];

const nextPage: Pick = (extent) => [lastPageOf(extent) + 1];
const lastPage: Pick = (extent) => [lastPageOf(extent)];

function* extentFaults(command: Command): Iterable<Fault> {
  const { operation } = command;
  const fault = (what: string, does: string, inject: Fault["inject"], more: Partial<Fault> = {}): Fault =>
    commandFault(command, `erase/${what}`, does, inject, { breaks: ["rule/erase-extent"], ...more });
  const also = (what: string, does: string, pick: Pick, more?: Partial<Fault>): Fault =>
    fault(what, `also erases ${does}`, alsoErases(command, pick), more);
  const misses = (what: string, does: string, pick: Pick, more?: Partial<Fault>): Fault =>
    fault(what, `misses ${does}`, spares(command, pick), more);

  yield fault("misses-last-byte", "misses the last byte of each page", spares(command, pagesOf, -1));
  yield fault("misses-one-column", "misses one byte of each page", spares(command, pagesOf, 100, 101));
  if (operation !== "chip-erase") {
    yield also("next-page", "the page after", nextPage);
    yield also("previous-page", "the page before", ({ firstPage }) => [firstPage - 1]);
    yield also("other-half", "the same pages in the other half of the array", (extent, { pages }) =>
      pagesOf(extent).map((page) => page ^ (pages / 2)),
    );
  }
  if (operation === "page-erase") return;
  yield misses("misses-first-page", "its first page", ({ firstPage }) => [firstPage]);
  yield misses("misses-last-page", "its last page", lastPage);
  yield misses("misses-inner-page", "one page inside", ({ firstPage, pages }) => [firstPage + Math.floor(pages * 0.7)]);
  if (operation !== "sector-erase") return;
  const sector =
    (index: number): Pick =>
    (_, { sectors }) =>
      pagesOf(sectors[index]);
  const allButOneBlock: Pick = (extent) => pagesOf(extent).slice(8);
  yield also("0a-takes-0b", "sector 0b when aimed at 0a", inSector(0, sector(1)));
  yield also("0b-takes-0a", "sector 0a when aimed at 0b", inSector(1, sector(0)));
  yield also("0b-overruns", "the first page of sector 1 when aimed at 0b", inSector(1, nextPage));
  yield misses("0b-only-8-pages", "all but 8 pages of sector 0b", inSector(1, allButOneBlock));
  yield misses("last-sector-short", "the last page of the array", inSector(-1, lastPage));
  yield also("one-sector-overruns", "the next page, for one sector", inSector(-3, nextPage), { needs: ["full"] });
}

export function* eraseFaults(part: Part): Iterable<Fault> {
  for (const command of commandsOf(part, ...ERASES)) yield* extentFaults(command);
  for (const command of part.all("chip-erase")) {
    const everyThird: Pick = (extent) => pagesOf(extent).filter((page) => page % 3 === 0);
    const does = "leaves pages unerased, as on units under the erratum";
    yield commandFault(command, "erase/erratum", does, spares(command, everyThird));
  }
}
