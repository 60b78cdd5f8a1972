import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import type { CaseRecord, RunRecord } from "../../reports/record";
import { verdictOfCases, worstVerdict } from "../../reports/verdict";
import { refuseToReplaceBackup } from "../../rigs/driver/backup-file";
import { identify, WrongChip } from "../../rigs/driver/identify";
import { Guard, type Permission } from "../../rigs/guard";
import { openRigs } from "../../rigs/open/open-rig";
import { RigError, type Rig } from "../../rigs/rig";
import { InputError, messageOf } from "../../specs/input/input-error";
import { programVersion } from "../../specs/package-root";
import type { Part } from "../../specs/part";
import { describeAnswers } from "./chip-record";
import { emulatedRig, targetsWithFaults } from "./emulated-rig";
import type { RunOptions } from "./options";
import { BACKUP_FILE, Session, type Connection } from "./session";
import { checkSelection, conditionsOf, emulatedTargets, namedPart, planTarget, type Target } from "./targets";

const INTERRUPTED = "The run was interrupted.";

/** A run from start to end. Whatever calls it, Jest or a plain loop, asks for its cases in the order of `targets`. */
export class Run {
  readonly record: RunRecord;
  targets: Target[] = [];
  private readonly inProcess: boolean;
  private readonly allow: Permission[];
  private readonly ended = new Set<Target>();
  private readonly doubtful = new Set<Target>();
  private ownRigs: Rig[] = [];
  private connection?: Connection;
  private session?: Session;
  private stopped = false;

  private constructor(private readonly options: RunOptions) {
    const { rig, openedRig, seed, profile, only, faults } = options;
    this.inProcess = rig.link === "emulator" && !openedRig;
    this.allow = this.inProcess ? [...new Set<Permission>(["write", "irreversible", ...options.allow])] : options.allow;
    this.record = {
      formatVersion: 1,
      verdict: "no-verdict",
      finished: false,
      program: { name: "at45-conformance", version: programVersion },
      startedAt: new Date().toISOString(),
      seed,
      profile,
      allow: this.allow,
      only,
      faults: faults?.length ? faults : undefined,
      rig: { kind: rig.link.split(":")[0], name: rig.name ?? rig.link, emulated: this.inProcess },
      targets: [],
    };
  }

  /** Plans the cases, which on a rig means identifying the chip. It throws only for bad input. */
  static async start(options: RunOptions): Promise<Run> {
    const run = new Run(options);
    try {
      if (run.inProcess) run.plan(targetsWithFaults(emulatedTargets(options), options));
      else await run.connect(namedPart(options));
    } catch (error) {
      await run.closeRigs();
      throw error;
    }
    run.update();
    return run;
  }

  async runCase(target: Target, index: number): Promise<CaseRecord> {
    const result = target.record.cases[index];
    if (this.stopped || this.ended.has(target)) return result;
    try {
      // The emulator never waits for anything, so signals and other work get their turn here.
      await setImmediate();
      this.options.signal?.throwIfAborted();
      const session = await this.sessionFor(target);
      Object.assign(result, await session.examine(target.cases[index]));
      if (session.stuck) this.end(target, session.stuck);
    } catch (error) {
      const message = this.fail(target, error);
      if (result.status === "not-run" && !this.ended.has(target) && message !== INTERRUPTED)
        Object.assign(result, { status: "error", message });
    }
    this.options.onRecord?.(this.record, result);
    return result;
  }

  /** Puts the chip back, lets go of the rig and settles the verdict. */
  async finish(): Promise<RunRecord> {
    await this.closeSession();
    await this.closeRigs();
    this.record.finished = !this.stopped;
    this.record.endedAt = new Date().toISOString();
    for (const target of this.targets) {
      const verdict = verdictOfCases(target.record.cases);
      target.record.verdict = verdict === "passed" && this.doubtful.has(target) ? "no-verdict" : verdict;
    }
    this.record.verdict = worstVerdict(this.record.targets);
    this.update();
    return this.record;
  }

  private plan(targets: Target[]): void {
    checkSelection(targets, this.options.only);
    this.targets = targets.filter(({ cases }) => cases.length > 0);
    this.record.targets = this.targets.map(({ record }) => record);
  }

  private async connect(named?: Part): Promise<void> {
    const { options } = this;
    const { backupFolder, pageSize, only } = options;
    if (options.faults?.length)
      throw new InputError('--fault needs the in-process emulator, or "at45 emulate --fault".');
    if (this.allow.includes("write")) {
      if (backupFolder === undefined)
        throw new InputError("A run that may write needs a folder for the chip's backup.");
      refuseToReplaceBackup(join(backupFolder, BACKUP_FILE));
    }
    if (named) this.plan([planTarget(named, named.geometry(pageSize), only)]);
    try {
      this.ownRigs = options.openedRig ? [] : await openRigs(options.rig);
      const rig = options.openedRig ?? this.ownRigs[0];
      const guard = this.guardFor(rig);
      const { part, geometry, probe } = await identify(guard, named, { ...options, ...conditionsOf(options) });
      if (pageSize !== undefined && pageSize !== geometry.pageSize) {
        throw new InputError(
          `--page-size is ${pageSize}, but the chip has ${geometry.pageSize}-byte pages, and is tested as found.`,
        );
      }
      this.plan([planTarget(part, geometry, only)]);
      this.connection = { rig, guard, probe };
    } catch (error) {
      if (error instanceof InputError) throw error;
      this.fail(this.targets[0], error);
    }
  }

  private guardFor(rig: Rig): Guard {
    const { identity, capabilities } = rig;
    const { timerResolutionUs } = capabilities;
    this.record.rig = {
      ...identity,
      name: this.options.rig.name ?? identity.name,
      capabilities: { ...capabilities },
      timerResolutionUs,
    };
    return new Guard(rig);
  }

  private async sessionFor(target: Target): Promise<Session> {
    if (this.session?.target === target) return this.session;
    await this.closeSession();
    let { connection } = this;
    if (!connection) {
      const rig = emulatedRig(target, this.options);
      const guard = this.guardFor(rig);
      connection = { rig, guard, probe: (await identify(guard, target.part)).probe };
    }
    this.session = new Session(
      target,
      connection,
      this.inProcess ? { ...this.options, backupFolder: undefined } : this.options,
    );
    await this.session.open(this.allow);
    this.update();
    return this.session;
  }

  private async closeSession(): Promise<void> {
    const { session } = this;
    this.session = undefined;
    await session?.close();
    if (session?.doubtful) this.doubtful.add(session.target);
  }

  private async closeRigs(): Promise<void> {
    for (const rig of this.ownRigs.splice(0)) await rig.close().catch(() => {});
  }

  /** Ends the target if its chip is another part, and the whole run for anything else. Returns the reason. */
  private fail(target: Target | undefined, error: unknown): string {
    if (error instanceof WrongChip && target) {
      const all = planTarget(target.part, target.geometry).cases;
      const { id, title, requirements, sections } =
        all.find((it) => it.readOnly && it.requirements.includes(error.broken)) ?? all[0];
      const failed: CaseRecord = { id, title, requirements, sections, status: "failed", message: error.message };
      const { cases } = target.record;
      const planned = cases.find((it) => it.id === id);
      if (planned) Object.assign(planned, failed);
      else cases.push(failed);
      target.record.chip = describeAnswers(error.probe);
      return this.end(target, error.message);
    }
    const isExpected = error instanceof RigError || error instanceof WrongChip || error instanceof InputError;
    const cause = isExpected || !(error instanceof Error) ? messageOf(error) : `This program failed: ${error.stack}`;
    this.stopped = true;
    return (this.record.message =
      this.options.signal?.aborted && error === this.options.signal.reason ? INTERRUPTED : cause);
  }

  private end(target: Target, reason: string): string {
    this.ended.add(target);
    return (target.record.message = reason);
  }

  private update(): void {
    this.options.onRecord?.(this.record);
  }
}

/** The same cases in a plain loop, for lots and for measuring the suite, where Jest would add only its start-up. */
export async function runWithoutJest(options: RunOptions): Promise<RunRecord> {
  const run = await Run.start(options);
  try {
    for (const target of run.targets) for (const index of target.cases.keys()) await run.runCase(target, index);
  } finally {
    await run.finish();
  }
  return run.record;
}
