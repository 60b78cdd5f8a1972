/** The cases that every addressed command gets, whatever it does. */
import { pagesChangedBy, type Command } from "../../specs/command";
import { bitsOf, lastPageOf, type Extent } from "../../specs/geometry";
import type { Operation } from "../../specs/schema";
import type { Bench, Case, Subject } from "../harness/case";
import { expectBuffer, loadFresh } from "./buffers";
import { carryOut, expectWorks, prepare } from "./prepare";

const LOADS_BUFFER: Operation[] = ["buffer-write", "transfer", "write-erase-program", "byte-program", "rewrite"];
/** Enough for data from a wrong address to show. */
const FEW_BYTES = 8;

export const basicUse = (command: Command, covers: string[] = []): Case => ({
  title: `${command.label} does what the datasheet says`,
  uses: [command],
  covers,
  profile: "quick",
  run: (bench) => expectWorks(bench, command),
});

async function tryPageBits(bench: Bench, command: Command, mask: number): Promise<void> {
  const { chip, array, space } = bench;
  // The halves of sector 0 are addressed in another way, and have cases of their own.
  const wholeSector = (page: number): boolean => chip.geometry.sectorOf(page).registerMask === 0xff;
  const walk = space.walk(mask, command.address === "sector" ? wholeSector : undefined);
  const base = await array.fill(walk.base);
  if (command.risk === "read") await array.fill(...walk.steps.map(({ page }) => page));
  for (const { bit, page } of walk.steps) {
    const when = `(address bit ${bit} flipped from page ${walk.base})`;
    await expectWorks(bench, command, { page, length: FEW_BYTES }, when);
  }
  if (command.risk !== "read")
    await array.expect(base, (at) => `${command.label}, aimed one address bit away, also changed page ${at}`);
  walk.skipIfPartial();
}

export function addressBits({ geometry }: Subject, command: Command): Case {
  const layout = geometry.layout(command.address ?? "page");
  return {
    title: `${command.label} obeys each address bit on its own`,
    uses: [command],
    async run(bench) {
      for (const bit of bitsOf(layout.byte))
        await expectWorks(bench, command, { byte: 1 << bit, length: FEW_BYTES }, `(only byte address bit ${bit} set)`);
      if (layout.page) await tryPageBits(bench, command, layout.page);
    },
  };
}

export const dontCareBits = (command: Command): Case => ({
  title: `${command.label} works with its don't-care bits and dummy bytes at 1`,
  uses: [command],
  covers: ["rule/dont-care-bits", ...(command.address === "sector" ? ["rule/sector-erase-any-address"] : [])],
  run: (bench) => expectWorks(bench, command, { dontCare: 0xffffff }, "with its don't-care bits at 1"),
});

export const keepsBuffers = (command: Command): Case => ({
  title: `${command.label} changes no buffer that it does not load`,
  uses: [command],
  covers: [
    command.operation.endsWith("-read") && !command.buffer ? "rule/reads-keep-buffers" : "rule/buffers-independent",
  ],
  async run(bench) {
    const { chip } = bench;
    const trial = await prepare(bench, command);
    const kept = chip.part.buffers.filter((it) => it !== command.buffer || !LOADS_BUFFER.includes(command.operation));
    const before: Uint8Array[] = [];
    for (const buffer of kept)
      before.push(await (buffer === command.buffer ? chip.readBuffer(buffer) : loadFresh(bench, buffer)));

    await chip.send(command, trial.fields);

    for (const [at, buffer] of kept.entries())
      await expectBuffer(bench, buffer, before[at], `${command.label} changed buffer ${buffer}`);
  },
});

/** Data that runs past the last byte goes on at byte 0. */
export const wrapsAround = (command: Command, rule: string): Case => ({
  title: `${command.label} goes on at byte 0 after the last byte`,
  uses: [command],
  covers: [rule],
  async run(bench) {
    const byte = bench.chip.geometry.pageSize - FEW_BYTES - 4;
    await expectWorks(bench, command, { byte, length: 3 * FEW_BYTES }, "across the last byte");
    const length = bench.chip.geometry.pageSize + FEW_BYTES;
    const fits = command.headerLength + length <= bench.chip.guard.capabilities.longestSend;
    if (fits && command.operation !== "byte-program" && command.operation !== "rewrite")
      await expectWorks(bench, command, { byte, length }, "for more than one lap");
  },
});

/** Runs a program or erase at `page`, and checks it and the page on each side of what it may change. */
export async function expectOnlyExtentChanges(bench: Bench, command: Command, page: number): Promise<void> {
  const { chip, array } = bench;
  const { pages } = chip.geometry;
  const extent = pagesChangedBy(command, page, chip.geometry) as Extent;
  const sides = [(extent.firstPage + pages - 1) % pages, (lastPageOf(extent) + 1) % pages];
  const held = await array.hold(...sides);
  const trial = await prepare(bench, command, { page, thorough: true });
  // Read after the set-up, whose own harm the command could otherwise undo.
  const neighbours = await array.read(sides, held);

  await carryOut(bench, trial);

  await array.expect(neighbours, (at) => `${command.label} aimed at page ${extent.firstPage} also changed page ${at}`);
}

/** Both sides of a sector boundary and both ends of the array, as far as they are writable. */
export function edgePages({ chip, space }: Bench): number[] {
  const { firstPage } = space.sector();
  const edges = [firstPage - 1, firstPage, 0, chip.geometry.pages - 1];
  return [...new Set(edges)].filter((page) => page >= 0 && space.isWritable(page));
}
