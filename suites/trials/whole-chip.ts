/** Checks that span the array. */
import { ERASED, sameBytes } from "../../rigs/bytes";
import type { Command } from "../../specs/command";
import { lastPageOf, pagesOf, type Sector } from "../../specs/geometry";
import type { Bench } from "../harness/case";
import { Failure } from "../harness/outcomes";
import type { Complaint } from "../harness/test-array";
import { enableProtection, mark } from "./protection";

export const endsOf = (sectors: Sector[]): number[] => sectors.flatMap((it) => [it.firstPage, lastPageOf(it)]);

/** Reads the whole array, and compares the pages that `counts` with an image. */
export async function expectImage(
  { chip, array }: Bench,
  image: Uint8Array,
  complaint: Complaint,
  counts: (page: number) => boolean = () => true,
): Promise<void> {
  const { geometry } = chip;
  const read = await chip.readArray("Reading the array", image);
  if (sameBytes(read, image)) return;
  const wrong = geometry.sectors
    .flatMap(pagesOf)
    .filter(counts)
    .map((page) => ({ page, actual: geometry.pageIn(read, page), expected: geometry.pageIn(image, page) }))
    .filter(({ actual, expected }) => !sameBytes(actual, expected));
  if (wrong.length > 0) throw new Failure(complaint(wrong[0].page), array.evidenceOf(wrong));
}

/** Puts data all through `cleared` and at both ends of every sector, runs `erase`, and checks that it cleared `cleared` and nothing else. */
export async function expectClears(
  bench: Bench,
  name: string,
  cleared: Sector[],
  erase: () => Promise<unknown>,
): Promise<void> {
  const { chip, array, space } = bench;
  const { geometry } = chip;
  await array.hold(...endsOf(geometry.sectors));
  await array.soil(cleared.flatMap(pagesOf).filter((page) => space.isWritable(page)));
  const image = await chip.readArray("Reading the array");
  for (const { firstPage, pages } of cleared)
    image.fill(ERASED, firstPage * geometry.pageSize, (firstPage + pages) * geometry.pageSize);

  await erase();

  await expectImage(bench, image, (page) => {
    const sector = geometry.sectorOf(page);
    return `${name} ${cleared.includes(sector) ? "left data in" : "changed the guarded"} page ${page} of sector ${sector.name}`;
  });
}

/** Runs a Chip Erase with every writable sector but one marked, which leaves little to restore. */
export async function expectChipEraseClearsOneSector(
  bench: Bench,
  erase: (command: Command) => Promise<unknown> = (command) => bench.chip.send(command),
  protect: (bench: Bench) => Promise<void> = enableProtection,
): Promise<void> {
  const { chip, space } = bench;
  const command = chip.part.command("chip-erase");
  const open = space.sector();
  await mark(
    bench,
    space.sectors.filter((sector) => sector !== open),
  );
  await expectClears(bench, command.label, [open], async () => {
    await protect(bench);
    await erase(command);
  });
}
