import type { TargetRecord } from "../../reports/record";
import { markRestored, sha256, type BackupSettings } from "../../rigs/driver/backup-file";
import { Driver } from "../../rigs/driver/driver";
import { geometryFound } from "../../rigs/driver/identify";
import { restore, withRecovery } from "../../rigs/driver/restore";
import { settle } from "../../rigs/driver/settle";
import { readRegisters, type Snapshot } from "../../rigs/driver/snapshot";
import type { Rig } from "../../rigs/rig";
import type { Geometry } from "../../specs/geometry";
import { messageOf } from "../../specs/input/input-error";
import { describeRegisters } from "./chip-record";

export interface Backup {
  file: string;
  settings: BackupSettings;
  snapshot: Snapshot;
}

export interface PutBack {
  record: NonNullable<TargetRecord["restore"]>;
  /** Whether anything is amiss that the user did not ask for with `--allow irreversible`. */
  amiss: boolean;
}

function cropPages(image: Uint8Array, from: Geometry, to: Geometry): Uint8Array {
  const cropped = new Uint8Array(to.bytes);
  for (let page = 0; page < to.pages; page++)
    to.pageIn(cropped, page).set(from.pageIn(image, page).subarray(0, to.pageSize));
  return cropped;
}

/** What `--allow irreversible` has left behind, if anything. */
async function describeLastingChanges(driver: Driver, found: Snapshot): Promise<string | undefined> {
  if (!driver.guard.allows("irreversible")) return undefined;
  const [before, now] = [found, await readRegisters(driver)].map((it) => describeRegisters(it, driver.geometry));
  const locked = (now.lockedSectors ?? []).filter((name) => !before.lockedSectors?.includes(name));
  const changes = [
    locked.length > 0 && `the lock on sector ${locked.join(", ")}`,
    now.securityUserData !== before.securityUserData && "the test data in the Security Register",
    now.lockdownFrozen !== before.lockdownFrozen && "the freeze of Sector Lockdown",
  ].filter(Boolean);
  return changes.length > 0 ? `What cannot be undone remains: ${changes.join("; ")}.` : undefined;
}

async function restoreFrom(driver: Driver, { file, settings, snapshot }: Backup): Promise<PutBack> {
  const { guard, part, geometry, options } = driver;
  await settle(driver);
  const now =
    guard.allows("irreversible") && part.hasRule("page-size-once")
      ? geometryFound(part, await driver.status())
      : geometry;
  const switched = now.pageSize < geometry.pageSize;
  const problems = switched
    ? await restore(new Driver(guard, part, now, options), cropPages(snapshot.image, geometry, now), snapshot)
    : await restore(driver, snapshot.image, snapshot);
  const notes = [
    problems.length > 0 && `Could not put back ${problems.join(", or ")}.`,
    await describeLastingChanges(driver, snapshot),
    switched && `The chip now has ${now.pageSize}-byte pages for good, and holds that much of each page.`,
    sha256(snapshot.image) !== settings.imageSha256 &&
      "A blank sector that the run locked keeps one page of test data.",
  ].filter(Boolean);
  const isWhole = problems.length === 0 && !switched;
  if (isWhole) markRestored(file, settings);
  else notes.push(`The original data is in ${file}.`);
  return {
    record: { status: isWhole ? "restored" : "incomplete", message: notes.join(" ") || undefined },
    amiss: problems.length > 0,
  };
}

/** Puts the chip back as it was found. It never throws: what went wrong goes into the record. */
export async function putBack(rig: Rig, driver: Driver, backup: Backup, rigName: string): Promise<PutBack> {
  try {
    return await withRecovery(rig, () => restoreFrom(driver, backup));
  } catch (error) {
    const message =
      `The chip could not be put back, and may hold test data: ${messageOf(error).replace(/\.?$/, ".")} ` +
      `When the rig works again, run: at45 restore ${backup.file} --rig ${rigName}`;
    return { record: { status: "pending", message }, amiss: true };
  }
}
