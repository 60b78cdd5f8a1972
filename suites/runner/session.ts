import { join } from "node:path";
import { refuseToReplaceBackup, writeBackup } from "../../rigs/driver/backup-file";
import { Driver } from "../../rigs/driver/driver";
import type { Probe } from "../../rigs/driver/probe";
import { settle } from "../../rigs/driver/settle";
import { readArrayTwice, readRegisters, ReadsDisagree, type Snapshot } from "../../rigs/driver/snapshot";
import type { Guard, Permission } from "../../rigs/guard";
import type { Rig } from "../../rigs/rig";
import type { PlannedCase } from "../harness/case";
import { Chip } from "../harness/chip";
import { Examiner, type Result } from "../harness/examiner";
import { describeAnswers, describeContents, describeRegisters } from "./chip-record";
import type { RunOptions } from "./options";
import { putBack, type Backup } from "./put-back";
import type { Target } from "./targets";

export const BACKUP_FILE = "backup.bin";

export interface Connection {
  rig: Rig;
  guard: Guard;
  probe: Probe;
}

/** One target's time on its chip: from the backup, through the cases, to putting the chip back. */
export class Session {
  /** Set if the cases alone would give too good a verdict. */
  doubtful = false;
  private examiner?: Examiner;
  private backup?: Backup;

  constructor(
    readonly target: Target,
    private readonly connection: Connection,
    private readonly options: RunOptions,
  ) {}

  /** Takes note of the chip as found. With a `backupFolder`, nothing is written before the backup is on the disk. */
  async open(allow: readonly Permission[]): Promise<void> {
    const { part, geometry, record } = this.target;
    const { guard, probe } = this.connection;
    const { signal, onProgress, backupFolder, profile, seed } = this.options;
    const driver = new Driver(guard, part, geometry, { signal, onProgress });
    record.chip = describeAnswers(probe);
    guard.admit(part, allow);
    await settle(driver);
    const registers = await readRegisters(driver, (error) => this.onlyRead(error));
    Object.assign(record.chip, describeRegisters(registers, geometry));
    const file = backupFolder !== undefined && guard.allows("write") ? join(backupFolder, BACKUP_FILE) : undefined;
    const image = (file && (await this.readForBackup(driver))) || (await driver.readArray("Reading the array"));
    Object.assign(record.chip, describeContents(image, geometry));
    const snapshot: Snapshot = { ...registers, image };
    if (file && guard.allows("write")) {
      refuseToReplaceBackup(file);
      this.backup = { file, settings: writeBackup(file, driver, snapshot), snapshot };
      record.restore = { status: "pending", message: `If this run did not end, put the chip back from ${file}.` };
    }
    this.examiner = new Examiner(new Chip(guard, part, geometry, { signal, onProgress }), snapshot, profile, seed);
  }

  /** Why the chip can take no more cases, if it cannot. */
  get stuck(): string | undefined {
    return this.examiner?.stuck?.message;
  }

  async examine(planned: PlannedCase): Promise<Result> {
    if (!this.examiner) throw new Error("The session is not open");
    const result = await this.examiner.examine(planned);
    const violations = this.connection.rig.takeViolations?.() ?? [];
    if (violations.length > 0 && !planned.deliberate && result.status === "passed")
      result.violations = [...new Set(violations.map(({ message }) => message))];
    return result;
  }

  async close(): Promise<void> {
    if (!this.backup) return;
    const { part, geometry, record } = this.target;
    const { rig, guard } = this.connection;
    // No signal: Ctrl-C ends the cases, not the restore.
    const driver = new Driver(guard, part, geometry, { onProgress: this.options.onProgress });
    const outcome = await putBack(rig, driver, this.backup, this.options.rigName ?? this.options.rig.link);
    record.restore = outcome.record;
    this.doubtful ||= outcome.amiss;
    this.backup = undefined;
  }

  private async readForBackup(driver: Driver): Promise<Uint8Array | undefined> {
    try {
      return await readArrayTwice(driver);
    } catch (error) {
      if (!(error instanceof ReadsDisagree)) throw error;
      this.onlyRead(error);
      return undefined;
    }
  }

  /** A chip that cannot be backed up is not written, and gets only the cases that read. */
  private onlyRead({ message }: ReadsDisagree): void {
    this.connection.guard.admit(this.target.part, []);
    this.target.record.message = `${message} Nothing was written.`;
    this.doubtful = true;
  }
}
