import { pagesOf } from "../../specs/geometry";
import { formatRanges, plural } from "../../specs/notation";
import { filled, sameBytes } from "../bytes";
import { RigError, type Rig } from "../rig";
import { inBatches, StaysBusy, type Driver } from "./driver";
import { readRoutes, writeRoutes } from "./routes";
import { setPageSize, setProtection, setProtectionRegister, setQuad, settle } from "./settle";
import type { Settings } from "./snapshot";
import { writeImage } from "./write-image";

/** The pages that do not hold the image. One counts only if no way of reading it shows the right data. */
async function findWrongPages(driver: Driver, image: Uint8Array, read: Uint8Array): Promise<number[]> {
  const { geometry } = driver;
  const wanted = (page: number): Uint8Array => geometry.pageIn(image, page);
  let wrong = geometry.sectors.flatMap(pagesOf).filter((page) => !sameBytes(geometry.pageIn(read, page), wanted(page)));
  for (const route of readRoutes(driver.frames, driver.guard)) {
    const contents = await driver.readPages(wrong, route, wanted);
    wrong = wrong.filter((page, at) => !sameBytes(contents[at], wanted(page)));
  }
  return wrong;
}

/** Returns the pages that could not be put back. */
async function restoreArray(driver: Driver, image: Uint8Array): Promise<number[]> {
  const { geometry } = driver;
  const current = await driver.readArray("Comparing", image);
  if (sameBytes(current, image)) return [];
  await writeImage(driver, geometry.sectors, { wanted: image, current }, "Restoring");
  // A bad command can land anywhere, so the whole array is verified after every round.
  const verify = async (): Promise<number[]> =>
    findWrongPages(driver, image, await driver.readArray("Verifying", image));
  let wrong = await verify();
  for (const route of writeRoutes(driver.frames)) {
    if (wrong.length === 0) break;
    for (const pages of inBatches(wrong))
      await driver.run(pages.flatMap((page) => route.steps(page, geometry.pageIn(image, page))));
    wrong = await verify();
  }
  return wrong;
}

/**
 * Puts an image and the settings on a chip in any state, in the driver's page size, and verifies them. Returns what
 * could not be put back, in words.
 */
export async function restore(driver: Driver, image: Uint8Array, settings: Settings): Promise<string[]> {
  const { protectionRegister, protectionEnabled, quadEnabled } = settings;
  await settle(driver);
  if (!(await setPageSize(driver))) return [`the page size of ${driver.geometry.pageSize} bytes, and so the array`];
  if (!(await setProtection(driver, false))) await setProtectionRegister(driver, filled(driver.sectorBytesInUse, 0x00));

  const problems: string[] = [];
  const wrong = await restoreArray(driver, image);
  await driver.expectPresent();
  if (wrong.length > 0) {
    const sectors = [...new Set(wrong.map((page) => driver.geometry.sectorOf(page).name))];
    problems.push(`${plural(wrong.length, "page")} (${formatRanges(wrong, 40)}) in sector ${sectors.join(", ")}`);
  }
  if (protectionRegister && !(await setProtectionRegister(driver, protectionRegister)))
    problems.push("the Sector Protection Register");
  if (!(await setProtection(driver, protectionEnabled))) problems.push("the protection state");
  await setQuad(driver, quadEnabled);
  if ((await driver.quadEnabled()) !== quadEnabled) problems.push("the QE bit");
  return problems;
}

const TRIES = 3;

/** Runs `action` again if the link fails and the rig can bring it back. A restore may be repeated at any point. */
export async function withRecovery<T>(rig: Rig, action: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await action();
    } catch (error) {
      if (!(error instanceof RigError) || error instanceof StaysBusy || !rig.recover || tries === TRIES) throw error;
      await rig.recover();
    }
  }
}
