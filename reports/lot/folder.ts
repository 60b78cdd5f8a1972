/**
 * A lot folder: `lot.json`, and under `runs/` a numbered folder for every time that a chip was tested. Each holds
 * `unit.json`, written before the test, an ordinary `run.json`, and the chip's backup.
 */
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { Type, type Static } from "@sinclair/typebox";
import { InputError, withFile } from "../../specs/input/input-error";
import { readJson } from "../../specs/input/json-file";
import { MEBIBYTE } from "../../specs/input/text-file";
import { closed, readValidJson, schemaProblems } from "../../specs/input/validate";
import { readRunRecord, RunRecordSchema, type RunRecord } from "../record";
import { LotPlanSchema } from "./plan";

const { Optional } = Type;
const text = Type.String();
const whole = Type.Integer({ minimum: 0 });

const Device = closed(
  {
    part: text,
    name: text,
    pages: Type.Integer({ minimum: 1 }),
    /** The page size that was ordered. */
    pageSize: Type.Integer({ minimum: 1 }),
    sectors: Type.Array(closed({ name: text, firstPage: whole })),
    hasSerial: Type.Boolean(),
    lastPageMayBeWritten: Type.Boolean(),
    /** What each byte of the protection register holds as shipped, where the datasheet says. */
    protectionByte: Optional(text),
  },
  "What the report needs of the spec, so that it can be made without it.",
);

export const LotFileSchema = closed({ formatVersion: Type.Literal(1), plan: LotPlanSchema, device: Device });

export const UnitFileSchema = closed({
  formatVersion: Type.Literal(1),
  /** Unique to this test, so that a copied folder adds nothing. */
  id: text,
  label: text,
  /** The list's label, or the station's own running number, which means nothing in another folder. */
  listed: Type.Boolean(),
  /** Tells apart the units that stations numbered alike. */
  unitKey: text,
  serial: Optional(text),
  station: text,
  socket: text,
  emulated: Type.Boolean(),
  /** Why the test could not even begin. There is no record then. */
  problem: Optional(text),
  startedAt: Type.String({ pattern: "^\\d{4}-\\d\\d-\\d\\dT[\\d:.]+Z$" }),
});

export type Device = Static<typeof Device>;
export type LotFile = Static<typeof LotFileSchema>;
export type UnitFile = Static<typeof UnitFileSchema>;

export const lotFileIn = (folder: string): string => join(folder, "lot.json");

export const isLotFolder = (folder: string): boolean => existsSync(lotFileIn(folder));

export function readLotFile(folder: string): LotFile {
  withFile(folder, () => statSync(folder));
  if (!isLotFolder(folder))
    throw new InputError(`${folder}: not a lot folder: "at45 lot run" leaves a lot.json in one`);
  return readValidJson(lotFileIn(folder), LotFileSchema, 4 * MEBIBYTE);
}

export const runFolderIn = (folder: string, number: number): string =>
  join(folder, "runs", String(number).padStart(4, "0"));

/** The names under `runs/`, in the order of testing. */
export function runNames(folder: string): string[] {
  const runs = join(folder, "runs");
  const names = existsSync(runs) ? withFile(runs, () => readdirSync(runs)) : [];
  return names.filter((name) => /^\d+$/.test(name)).sort((a, b) => Number(a) - Number(b));
}

export interface StoredRun {
  folder: string;
  unit: UnitFile;
  /** Absent if the station stopped before it had anything to record. */
  record?: RunRecord;
}

/** Reads one record at a time, since a large lot's records do not fit in memory together. */
export function* storedRuns(lotFolder: string): Generator<StoredRun> {
  for (const name of runNames(lotFolder)) {
    const folder = join(lotFolder, "runs", name);
    const [unitFile, recordFile] = [join(folder, "unit.json"), join(folder, "run.json")];
    const record = existsSync(recordFile) ? readRecordQuickly(recordFile) : undefined;
    if (record || existsSync(unitFile)) yield { folder, unit: readValidJson(unitFile, UnitFileSchema), record };
  }
}

/** Whether a test left a backup that has not been put back, by the test itself or by `at45 restore` since. */
export function owesRestore(runFolder: string): boolean {
  const [image, settings] = [join(runFolder, "backup.bin"), join(runFolder, "backup.json")];
  if (!existsSync(image) || !existsSync(settings)) return false;
  return (readJson(settings) as { restored?: unknown } | null)?.restored !== true;
}

/** A record as we wrote it needs only the native parser. The careful reader takes any other, or says what is wrong. */
function readRecordQuickly(file: string): RunRecord {
  try {
    const value: unknown = statSync(file).size < 4 * MEBIBYTE ? JSON.parse(readFileSync(file, "utf8")) : undefined;
    if (schemaProblems(RunRecordSchema, value).length === 0) return value as RunRecord;
  } catch {
    // Reported below.
  }
  return readRunRecord(file);
}
