/** Sector Lockdown, done so that what is locked in is the chip's own data and not a test pattern. */
import { isErased } from "../../rigs/bytes";
import type { Fields } from "../../rigs/driver/frames";
import { writeImage } from "../../rigs/driver/write-image";
import { isMarked, pagesOf, type Sector } from "../../specs/geometry";
import type { Bench } from "../harness/case";
import { expectBytes } from "../harness/mismatch";
import { skipUnless } from "../harness/outcomes";
import { marksFor, sectorBitsOf } from "./protection";

export async function lockedSectors({ chip }: Bench): Promise<Sector[]> {
  const register = await chip.send("lockdown-read", { receive: chip.sectorBytesInUse });
  return chip.geometry.sectors.filter((sector) => isMarked(register, sector));
}

export async function expectLocked(bench: Bench, sectors: Sector[], complaint: string): Promise<void> {
  const { chip } = bench;
  const register = await chip.send("lockdown-read", { receive: chip.sectorBytesInUse });
  expectBytes(sectorBitsOf(register, chip.geometry), marksFor(bench, sectors), complaint);
}

export async function putOwnDataBack({ chip, array, found }: Bench, sector: Sector): Promise<void> {
  const { geometry } = chip;
  const own = new Map(pagesOf(sector).map((page) => [page, geometry.pageIn(found.image, page)]));
  const current = new Uint8Array(geometry.bytes);
  current.set(await chip.readExtent(sector, "Reading a sector"), sector.firstPage * geometry.pageSize);
  await writeImage(chip, [sector], { wanted: found.image, current }, "Putting a sector back");
  await array.write(own);
}

/** Locks a sector, and checks that the register then shows that one more. `around` wraps the command. */
export async function lock(
  bench: Bench,
  sector: Sector,
  fields: Fields = {},
  around: (send: () => Promise<unknown>) => Promise<unknown> = (send) => send(),
): Promise<void> {
  const { chip, space } = bench;
  const frozen = "sle" in chip.part.status.fields && !(await chip.flag("sle"));
  skipUnless(!frozen, "needs a chip whose lockdown is not frozen");
  const others = space.sectors.filter((it) => it !== sector && it.pages > chip.geometry.pagesPerBlock);
  skipUnless(others.length > 0, "needs a sector to leave unlocked");
  const before = await lockedSectors(bench);
  await putOwnDataBack(bench, sector);
  const { page = sector.firstPage } = fields;

  await around(() => chip.send("lockdown", { ...fields, page }));

  space.barSector(sector);
  const complaint = `Locking page ${page} did not lock sector ${sector.name} alone, by the Sector Lockdown Register`;
  await expectLocked(bench, [...before, sector], complaint);
}

/** A page that holds data in a locked sector, where a refused erase can be told from an obeyed one. */
export async function lockedPageWithData(bench: Bench, fields?: Fields): Promise<number> {
  const { chip, array, space, found } = bench;
  const hasData = (page: number): boolean => !isErased(chip.geometry.pageIn(found.image, page));
  const known = fields ? undefined : (await lockedSectors(bench)).reverse().flatMap(pagesOf).find(hasData);
  if (known !== undefined) return known;
  const sector = space.sector();
  const page = pagesOf(sector).find(hasData) ?? space.page();
  await lock(bench, sector, { ...fields, page }, async (send) => {
    // A blank sector has nothing to lose, and keeps one page of test data.
    if (!hasData(page)) chip.geometry.pageIn(found.image, page).set((await array.fill(page)).get(page) ?? []);
    await send();
  });
  return page;
}
