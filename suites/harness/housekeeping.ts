/** Puts the chip in the state that every case may assume: awake, idle, unprotected, and in its own page size. */
import { sameBytes } from "../../rigs/bytes";
import { delay } from "../../rigs/driver/frames";
import { writeRoutes } from "../../rigs/driver/routes";
import {
  isSuspended,
  MOST_SUSPENDED,
  resumeOnce,
  powerCycle,
  setPageSize,
  setProtection,
  setQuad,
  settle,
} from "../../rigs/driver/settle";
import type { Snapshot } from "../../rigs/driver/snapshot";
import { RigError } from "../../rigs/rig";
import type { Command } from "../../specs/command";
import { isMarked } from "../../specs/geometry";
import type { Case } from "./case";
import type { Chip } from "./chip";
import type { TestArray } from "./test-array";
import type { Workspace } from "./workspace";

/** Short enough for Ctrl-C to be heard. */
const LONGEST_OUTWAIT_US = 5e6;

/** Turns protection off, or else keeps the cases out of the marked sectors. Returns whether it went off. */
async function unprotect(chip: Chip, space: Workspace): Promise<boolean> {
  if (await setProtection(chip, false)) return true;
  const register = await chip.send("protection-read", { receive: chip.sectorBytesInUse });
  for (const sector of chip.geometry.sectors) if (isMarked(register, sector)) space.barSector(sector);
  return false;
}

/** On a part whose WP guards the first pages, only a write can tell that the board ties it low. */
async function firstPagesRefuse(chip: Chip, array: TestArray, found: Snapshot, page: number): Promise<boolean> {
  const before = chip.geometry.pageIn(found.image, page);
  const data = sameBytes(before, array.pattern(page)) ? array.pattern(page + 1) : array.pattern(page);
  for (const route of writeRoutes(chip.frames).slice(0, 2)) await chip.run(route.steps(page, data));
  const refused = sameBytes((await array.read([page])).get(page) ?? data, before);
  for (const command of chip.part.commands) chip.busyTimes.forget(command);
  return refused;
}

/** Takes locked sectors and a tied WP as found. Returns whether something other than the rig holds WP low. */
export async function takeOver(chip: Chip, space: Workspace, array: TestArray, found: Snapshot): Promise<boolean> {
  const { geometry, guard, part } = chip;
  const { lockdownRegister } = found;
  for (const sector of geometry.sectors)
    if (lockdownRegister && isMarked(lockdownRegister, sector)) space.barSector(sector);
  if (!guard.allows("write")) return false;
  const drivesWp = guard.capabilities.pins.includes("wp");
  // With QE set, WP is a data line and its level would not show.
  await setQuad(chip, false);
  const { pagesUnderWp } = part.spec.geometry;
  if (!pagesUnderWp) return !(await unprotect(chip, space)) && !drivesWp;
  if (drivesWp || !(await firstPagesRefuse(chip, array, found, pagesUnderWp - 1))) return false;
  for (const sector of geometry.sectors) if (sector.firstPage < pagesUnderWp) space.barSector(sector);
  return true;
}

/** QE wears out, so it changes only when a case needs the other state. */
export async function prepareFor({ uses = [], needs = [] }: Case, chip: Chip): Promise<void> {
  if (uses.some(({ lines }) => lines === 4)) await setQuad(chip, true);
  else if (needs.includes("wp") || needs.includes("reset")) await setQuad(chip, false);
}

/** A faulty command may show ready while it still runs, and so spoil the next case. */
export async function outwait(chip: Chip, commands: Command[]): Promise<void> {
  const times = commands.filter(({ busy }) => busy).map((command) => chip.part.busyDuration(command).longestUs);
  if (times.length > 0) await chip.run([delay(Math.min(Math.max(...times), LONGEST_OUTWAIT_US))]);
}

/** A faulty chip may hide that it is suspended, or not resume. What it holds up is only a case's own operation. */
async function endSuspension(chip: Chip): Promise<void> {
  const suspend = chip.part.find("suspend");
  if (!suspend || !chip.sent.has(suspend)) return;
  for (let depth = 0; depth < MOST_SUSPENDED; depth++) await resumeOnce(chip);
  if (chip.part.find("reset") && (await isSuspended(chip)))
    await chip.run([chip.frames.of(chip.part.command("reset")), chip.frames.pause("tSWRST", 2)]);
}

export async function tidyUp(chip: Chip, space: Workspace): Promise<void> {
  const mayWrite = chip.guard.allows("write");
  const mayCycle = mayWrite && chip.guard.capabilities.power;
  try {
    await settle(chip);
  } catch (error) {
    if (!(error instanceof RigError) || !mayCycle) throw error;
    await chip.run(powerCycle(chip));
    await settle(chip);
  }
  await endSuspension(chip);
  if (mayWrite) {
    if (mayCycle && !(await setProtection(chip, false))) await chip.run(powerCycle(chip));
    await unprotect(chip, space);
    await setPageSize(chip);
  }
  chip.unsettled = false;
}
