/** Writes a lot folder so that a crash at any moment loses no finding and leaves no half-written file. */
import { randomUUID } from "node:crypto";
import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import writeFileAtomic from "write-file-atomic";
import { toAttempt } from "../../reports/lot/attempt";
import { isLotFolder, lotFileIn, readLotFile, runFolderIn, runNames } from "../../reports/lot/folder";
import type { LotFile, UnitFile } from "../../reports/lot/folder";
import { judgeUnit, type JudgedUnit } from "../../reports/lot/judge";
import { readAttempts, refuseOtherTerms } from "../../reports/lot/read-lot";
import { Roster, type Unit } from "../../reports/lot/units";
import { dayOf, Waivers } from "../../reports/lot/waivers";
import type { RunRecord } from "../../reports/record";
import { InputError, withFile } from "../../specs/input/input-error";
import { LOCK_NAME, lockFolder } from "./lock";

export type Entry = Omit<UnitFile, "formatVersion" | "id" | "startedAt" | "station">;

export interface OpenTest {
  unit: Unit;
  folder: string;
  save(record: RunRecord): void;
}

function writeJson(file: string, value: unknown, indent?: number): void {
  withFile(file, () => writeFileAtomic.sync(file, `${JSON.stringify(value, null, indent)}\n`));
}

function refuseOtherFiles(folder: string): void {
  const other = readdirSync(folder).find((name) => name !== LOCK_NAME && !/^lot\.json\.\d+$/.test(name));
  if (other) throw new InputError(`${folder} holds other files, such as ${other}. Name a new or empty folder.`);
}

export class Ledger {
  readonly roster = new Roster();
  readonly close: () => void;
  private readonly waivers: Waivers;
  private readonly judged = new Map<Unit, JudgedUnit>();
  private lastRun: number;
  private firstSource?: { name: string; emulated: boolean };

  constructor(
    readonly folder: string,
    private readonly lot: LotFile,
    private readonly station: string,
  ) {
    withFile(folder, () => {
      mkdirSync(folder, { recursive: true });
      if (isLotFolder(folder)) refuseOtherTerms(lot, "The plan", readLotFile(folder), lotFileIn(folder));
      else refuseOtherFiles(folder);
    });
    this.close = lockFolder(folder);
    try {
      for (const attempt of readAttempts([folder])) this.roster.add(attempt);
    } catch (error) {
      this.close();
      throw error;
    }
    this.waivers = new Waivers(lot.plan.waivers ?? [], dayOf(new Date()));
    this.lastRun = Number(runNames(folder).at(-1) ?? 0);
  }

  /** Refuses a rig that would put emulated and physical units in one folder. */
  admit(rig: string, emulated: boolean): void {
    const earlier = this.roster.units.at(0)?.attempts[0];
    this.firstSource ??= earlier ? { name: earlier.folder, emulated: earlier.emulated } : { name: rig, emulated };
    if (this.firstSource.emulated === emulated) return;
    const [one, other] = emulated ? [rig, this.firstSource.name] : [this.firstSource.name, rig];
    throw new InputError(`Emulated and physical units cannot share a lot: ${one} is emulated, and ${other} is not.`);
  }

  recordPlan(): void {
    const { formatVersion, plan, device } = this.lot;
    writeJson(lotFileIn(this.folder), { formatVersion, plan, device }, 2);
  }

  judge(unit: Unit): JudgedUnit {
    const judged = this.judged.get(unit) ?? judgeUnit(unit, this.lot, this.waivers);
    this.judged.set(unit, judged);
    return judged;
  }

  /** Each test gets a new folder, so no record and no backup is ever replaced by a later test. */
  begin(entry: Entry): OpenTest {
    const folder = runFolderIn(this.folder, ++this.lastRun);
    const { station } = this;
    const file: UnitFile = {
      formatVersion: 1,
      id: randomUUID(),
      ...entry,
      station,
      startedAt: new Date().toISOString(),
    };
    withFile(folder, () => mkdirSync(folder, { recursive: true }));
    writeJson(join(folder, "unit.json"), file, 2);
    const attempt = toAttempt({ folder, unit: file });
    const unit = this.roster.add(attempt);
    this.judged.delete(unit);
    const save = (record: RunRecord): void => {
      writeJson(join(folder, "run.json"), record);
      Object.assign(attempt, toAttempt({ folder, unit: file, record }));
      this.judged.delete(unit);
    };
    return { unit, folder, save };
  }
}
