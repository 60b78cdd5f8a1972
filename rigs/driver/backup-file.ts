/** A backup is a raw image, laid out as flashrom lays it out, and beside it a JSON file with the settings. */
import { Type, type Static } from "@sinclair/typebox";
import { createHash } from "node:crypto";
import { closeSync, existsSync, fsyncSync, mkdirSync, openSync } from "node:fs";
import { dirname, format, parse } from "node:path";
import writeFileAtomic from "write-file-atomic";
import { InputError, withFile } from "../../specs/input/input-error";
import { MEBIBYTE, readBytes } from "../../specs/input/text-file";
import { closed, readValidJson } from "../../specs/input/validate";
import { hexBytes } from "../../specs/notation";
import type { Driver } from "./driver";
import type { Snapshot } from "./snapshot";

const MAX_IMAGE_BYTES = 64 * MEBIBYTE;

const hex = Type.String({
  pattern: "^[0-9A-Fa-f]{2}( [0-9A-Fa-f]{2}){0,255}$",
  description: "Write bytes as hex with spaces between them: 00 FF 00.",
});

export const BackupSchema = closed({
  formatVersion: Type.Literal(1),
  part: Type.String(),
  pageSize: Type.Integer({ minimum: 1 }),
  takenAt: Type.String(),
  imageSha256: Type.String({ pattern: "^[0-9a-f]{64}$" }),
  serial: Type.Optional(hex),
  protectionRegister: Type.Optional(hex),
  protectionEnabled: Type.Boolean(),
  quadEnabled: Type.Boolean(),
  restored: Type.Boolean({ description: "Whether the chip has been put back from this backup and verified." }),
});

export type BackupSettings = Static<typeof BackupSchema>;

export const sha256 = (bytes: Uint8Array): string => createHash("sha256").update(bytes).digest("hex");

export function settingsFileOf(imageFile: string): string {
  const { dir, name, ext } = parse(imageFile);
  if (ext.toLowerCase() === ".json")
    throw new InputError(`${imageFile}: name the image, such as ${name}.bin. Its settings lie beside it as JSON.`);
  return format({ dir, name, ext: ".json" });
}

/** Returns only when the file, and its name in the folder, are on the disk. */
function writeDurably(file: string, data: Uint8Array | string): void {
  withFile(file, () => {
    mkdirSync(dirname(file), { recursive: true });
    writeFileAtomic.sync(file, typeof data === "string" ? data : Buffer.from(data));
    // Windows cannot open a folder, and needs no such step.
    if (process.platform === "win32") return;
    const folder = openSync(dirname(file), "r");
    fsyncSync(folder);
    closeSync(folder);
  });
}

function writeSettings(imageFile: string, settings: BackupSettings): void {
  writeDurably(settingsFileOf(imageFile), `${JSON.stringify(settings, null, 2)}\n`);
}

export function writeBackup(imageFile: string, { part, geometry }: Driver, snapshot: Snapshot): BackupSettings {
  const { image, serial, protectionRegister, protectionEnabled, quadEnabled } = snapshot;
  const settings: BackupSettings = {
    formatVersion: 1,
    part: part.id,
    pageSize: geometry.pageSize,
    takenAt: new Date().toISOString(),
    imageSha256: sha256(image),
    serial: serial && hexBytes(serial),
    protectionRegister: protectionRegister && hexBytes(protectionRegister),
    protectionEnabled,
    quadEnabled,
    restored: false,
  };
  // The settings go first: from then on the backup counts as not restored, so nothing replaces it.
  writeSettings(imageFile, settings);
  writeDurably(imageFile, image);
  return settings;
}

export function markRestored(imageFile: string, settings: BackupSettings): void {
  writeSettings(imageFile, { ...settings, restored: true });
}

export function readSettings(imageFile: string): BackupSettings | undefined {
  const file = settingsFileOf(imageFile);
  return existsSync(file) ? readValidJson(file, BackupSchema) : undefined;
}

export const readImage = (imageFile: string): Uint8Array => readBytes(imageFile, MAX_IMAGE_BYTES);

/** A backup that has not been restored may be the only copy of a chip's data. */
export function refuseToReplaceBackup(imageFile: string): void {
  if (!existsSync(imageFile) || readSettings(imageFile)?.restored) return;
  throw new InputError(
    `${imageFile} is a backup that has not been restored, and it will not be replaced. ` +
      `Put it back with "at45 restore ${imageFile} --rig RIG", or write somewhere else.`,
  );
}
