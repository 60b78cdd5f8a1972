/** What a lot run does to a chip besides testing it. */
import { join } from "node:path";
import type { Unit } from "../../reports/lot/units";
import { markRestored, readImage, readSettings, sha256 } from "../../rigs/driver/backup-file";
import { Driver, type DriverOptions } from "../../rigs/driver/driver";
import { identify, WrongChip } from "../../rigs/driver/identify";
import { restore, withRecovery } from "../../rigs/driver/restore";
import { readRegisters, ReadsDisagree } from "../../rigs/driver/snapshot";
import { Guard } from "../../rigs/guard";
import type { Rig } from "../../rigs/rig";
import { InputError } from "../../specs/input/input-error";
import { hexBytes, parseHex } from "../../specs/notation";
import type { Part } from "../../specs/part";

/** Only reads. A chip of another part has no serial that could be trusted; its test will say what it is. */
export async function readSerial(rig: Rig, part: Part, options: DriverOptions): Promise<string | undefined> {
  const guard = new Guard(rig);
  try {
    const { geometry } = await identify(guard, part, options);
    guard.admit(part, []);
    const { serial } = await readRegisters(new Driver(guard, part, geometry, options));
    return serial && hexBytes(serial);
  } catch (error) {
    if (error instanceof WrongChip || error instanceof ReadsDisagree) return undefined;
    throw error;
  }
}

/** Undoes a test that was cut off, from the oldest backup still owed to the chip. Returns what could not be put back. */
export async function putBack(rig: Rig, part: Part, unit: Unit, options: DriverOptions): Promise<string[]> {
  const owed = unit.attempts.filter(({ unrestored }) => unrestored);
  const files = owed.map(({ folder }) => join(folder, "backup.bin"));
  const [image, settings] = [readImage(files[0]), readSettings(files[0])];
  if (settings?.imageSha256 !== sha256(image)) throw new InputError(`${files[0]} does not match its backup.json.`);
  const guard = new Guard(rig);
  await identify(guard, part, options);
  guard.admit(part, ["write"]);
  const protectionRegister =
    settings.protectionRegister === undefined ? undefined : parseHex(settings.protectionRegister);
  const driver = new Driver(guard, part, part.geometry(settings.pageSize), { onProgress: options.onProgress });
  const problems = await withRecovery(rig, () => restore(driver, image, { ...settings, protectionRegister }));
  if (problems.length > 0) return problems;
  for (const file of files) markRestored(file, readSettings(file) ?? settings);
  for (const attempt of owed) attempt.unrestored = false;
  return [];
}
