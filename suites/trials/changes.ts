/** Trials of the commands that program or erase the array. */
import { pagesChangedBy, type Command } from "../../specs/command";
import { lastPageOf, pagesOf, type Extent } from "../../specs/geometry";
import type { Bench } from "../harness/case";
import type { Contents } from "../harness/test-array";
import { expectBuffer, loadFresh, overlaid } from "./buffers";
import { sentence, type Aim, type Prepare, type Trial } from "./trial";

const SOME_BYTES = 16;

function changeOf(
  { array }: Bench,
  command: Command,
  fields: Trial["fields"],
  before: Contents,
  after: Uint8Array,
): Trial {
  const { page = 0 } = fields;
  const name = `${command.label} of page ${page}${fields.byte ? ` from byte ${fields.byte}` : ""}`;
  return {
    command,
    fields,
    expectDone: (_, when) => array.expect(new Map([[page, after]]), () => sentence(name, when, "left the page wrong")),
    expectIgnored: (_, when) => array.expect(before, () => sentence(name, when, "changed the page")),
  };
}

/** Programming a page that is not erased is undefined, so the commands that do not erase get a blank one. */
function startPage({ array }: Bench, { operation }: Command, page: number): Promise<Contents> {
  return operation === "program" || operation === "byte-program" ? array.blank(page) : array.fill(page);
}

export const programFromBuffer: Prepare = async (bench, command, aim) => {
  const { page = bench.space.page() } = aim;
  const before = await startPage(bench, command, page);
  return changeOf(bench, command, { ...aim, page }, before, await loadFresh(bench, command.buffer));
};

/** The commands that bring their data with them. Only one of them also stores what the buffer held before. */
export const programWithData: Prepare = async (bench, command, aim) => {
  const { chip, space, fresh } = bench;
  const { page = space.page(), byte = 0, length = chip.frames.roomAfter(command) } = aim;
  const before = await startPage(bench, command, page);
  const buffered = await loadFresh(bench, command.buffer);
  const [held] = before.values();
  const data = fresh(length);
  const after = overlaid(command.operation === "write-erase-program" ? buffered : held, byte, data);
  return changeOf(bench, command, { ...aim, page, data }, before, after);
};

/** Without data a rewrite leaves the page as it was, so the copy in the buffer is the sign that it ran. */
async function plainRewrite(bench: Bench, command: Command, aim: Aim): Promise<Trial> {
  const { page = bench.space.page() } = aim;
  const before = await bench.array.fill(page);
  const [held] = before.values();
  await loadFresh(bench, command.buffer);
  const trial = changeOf(bench, command, { ...aim, page }, before, held);
  return {
    ...trial,
    async expectDone(received, when) {
      const complaint = sentence(`${command.label} of page ${page}`, when, "did not leave the page in the buffer");
      await expectBuffer(bench, command.buffer, held, complaint);
      await trial.expectDone(received, when);
    },
  };
}

export const rewrite: Prepare = (bench, command, aim) =>
  bench.chip.part.hasRule("read-modify-write") && aim.length !== 0
    ? programWithData(bench, command, { length: SOME_BYTES, ...aim })
    : plainRewrite(bench, command, aim);

/** Every page of a block. In a sector, each page at a power of two from either end. */
function samplePages(extent: Extent, pagesPerBlock: number): number[] {
  const isPowerOfTwo = (count: number): boolean => (count & (count - 1)) === 0;
  return pagesOf(extent).filter(
    (_, at) => extent.pages <= pagesPerBlock || isPowerOfTwo(at) || isPowerOfTwo(extent.pages - 1 - at),
  );
}

export const erase: Prepare = async ({ chip, array, space }, command, aim) => {
  const { geometry } = chip;
  const { page = space.page() } = aim;
  const extent = pagesChangedBy(command, page, geometry) as Extent;
  space.require(...pagesOf(extent));
  const ends = [extent.firstPage, lastPageOf(extent)];
  if (aim.thorough && extent.pages > geometry.pagesPerBlock) await array.soil(pagesOf(extent));
  const before = await array.fill(...(aim.thorough ? samplePages(extent, geometry.pagesPerBlock) : ends));
  const targets = {
    "sector-erase": `sector ${geometry.sectorOf(page).name}`,
    "block-erase": `block ${extent.firstPage / extent.pages}`,
  };
  const name = `${command.label} of ${targets[command.operation as keyof typeof targets] ?? `page ${page}`}`;
  return {
    command,
    fields: { ...aim, page: extent.firstPage },
    expectDone: (_, when) =>
      array.expectErased(pagesOf(extent), (at) => sentence(name, when, `left data in page ${at}`)),
    expectIgnored: (_, when) => array.expect(before, (at) => sentence(name, when, `changed page ${at}`)),
  };
};
