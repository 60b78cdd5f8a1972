/** The jobs behind `at45 backup` and `at45 restore`. */
import { existsSync } from "node:fs";
import { InputError } from "../../specs/input/input-error";
import { hexBytes, parseHex } from "../../specs/notation";
import { sameBytes } from "../bytes";
import {
  markRestored,
  readImage,
  readSettings,
  refuseToReplaceBackup,
  settingsFileOf,
  sha256,
  writeBackup,
  type BackupSettings,
} from "../driver/backup-file";
import { Driver } from "../driver/driver";
import { restore, withRecovery } from "../driver/restore";
import { settle } from "../driver/settle";
import { readArrayTwice, readRegisters, type Settings } from "../driver/snapshot";
import { withChip, type ChipOnRig, type ChipRequest } from "./with-chip";

type Request = Omit<ChipRequest, "allow">;

export interface Restored {
  part: string;
  pageSize: number;
  /** Whether a settings file lay beside the image. Without one, the chip keeps the settings that it has. */
  withSettings: boolean;
  /** What could not be put back. */
  problems: string[];
  notes: string[];
}

export async function backUp(file: string, request: Request): Promise<BackupSettings> {
  const earlier = readSettings(file);
  const existing = existsSync(file) ? readImage(file) : undefined;
  return withChip({ ...request, allow: [] }, async ({ driver }) => {
    await settle(driver);
    const snapshot = { ...(await readRegisters(driver)), image: await readArrayTwice(driver) };
    // Taking the same backup again loses nothing.
    const isRepeat =
      existing &&
      sameBytes(existing, snapshot.image) &&
      earlier?.serial === (snapshot.serial && hexBytes(snapshot.serial));
    if (!isRepeat) refuseToReplaceBackup(file);
    return writeBackup(file, driver, snapshot);
  });
}

/** The driver for the page size that the image was taken in. */
function driverFor({ driver, part, geometry }: ChipOnRig, file: string, bytes: number, saved?: BackupSettings): Driver {
  const canSwitch = saved !== undefined && part.hasRule("page-size-reversible");
  const wanted = (canSwitch ? part.geometries : [geometry]).find(
    (it) => it.pageSize === (saved?.pageSize ?? it.pageSize),
  );
  const chip = `the chip is an ${part.spec.name} with ${geometry.bytes} bytes in ${geometry.pageSize}-byte pages`;
  if (!wanted)
    throw new InputError(`${settingsFileOf(file)}: /pageSize is ${saved?.pageSize}, but ${chip}. Nothing was written.`);
  if (wanted.bytes !== bytes) throw new InputError(`${file} has ${bytes} bytes, but ${chip}. Nothing was written.`);
  return new Driver(driver.guard, part, wanted, driver.options);
}

function settingsIn(saved: BackupSettings, driver: Driver, file: string): Settings {
  const protectionRegister = saved.protectionRegister === undefined ? undefined : parseHex(saved.protectionRegister);
  const { sectorBytes = 0 } = driver.part.spec.registers ?? {};
  if (protectionRegister && protectionRegister.length !== sectorBytes) {
    const lengths = `${protectionRegister.length} bytes, but that of an ${driver.part.spec.name} has ${sectorBytes}`;
    throw new InputError(`${settingsFileOf(file)}: /protectionRegister has ${lengths}. Nothing was written.`);
  }
  return { ...saved, protectionRegister };
}

export async function restoreFile(file: string, request: Request): Promise<Restored> {
  const saved = readSettings(file);
  const image = readImage(file);
  return withChip({ ...request, allow: ["write"] }, async (chip) => {
    const driver = driverFor(chip, file, image.length, saved);
    const wanted = saved && settingsIn(saved, driver, file);
    await settle(driver);
    const now = await readRegisters(driver);
    const problems = await withRecovery(chip.rig, () => restore(driver, image, wanted ?? now));
    const isOtherChip = saved?.serial !== undefined && saved.serial !== (now.serial && hexBytes(now.serial));
    const isEdited = saved !== undefined && saved.imageSha256 !== sha256(image);
    if (saved && problems.length === 0 && !isOtherChip && !isEdited) markRestored(file, saved);
    const notes = [
      ...(isOtherChip ? ["The backup was taken from another chip, by its factory serial."] : []),
      ...(isEdited ? [`${file} has changed since the backup was taken.`] : []),
    ];
    return {
      part: driver.part.id,
      pageSize: driver.geometry.pageSize,
      withSettings: saved !== undefined,
      problems,
      notes,
    };
  });
}
