import { ERASES, type Command, type SuspendState } from "../../specs/command";
import { lastPageOf, type Extent } from "../../specs/geometry";
import type { Timer } from "./clock";
import type { Die } from "./die";

/** A self-timed operation. */
export interface Job {
  command: Command;
  /** The pages that it changes. */
  extent?: Extent;
  /** The same for Chip Erase, which leaves gaps. */
  sectors?: Extent[];
  /** The parameter that sets its time, if not the command's own. */
  symbol?: string;
  /** A cap on its time, for an operation that does less than the most that the command can. */
  atMostUs?: number;
  complete(): void;
  /** Leaves undefined what it was changing besides those pages, if it is cut short. */
  spoil?(): void;
}

const extentsOf = ({ extent, sectors = [] }: Job): Extent[] => (extent ? [extent] : sectors);

interface Paused {
  job: Job;
  state: SuspendState;
  remainingUs: number;
}

/** Runs one job at a time, and keeps the suspended ones. */
export class Sequencer {
  running?: Job;
  /** Oldest first: an erase, then a program. */
  readonly suspended: Paused[] = [];
  resuming = false;
  private end?: Timer;
  private change?: Timer;

  constructor(private readonly die: Die) {}

  durationOf({ command, symbol, atMostUs = Infinity }: Job): number {
    const { die } = this;
    return Math.min(
      atMostUs,
      symbol ? die.timeFor(symbol) : die.timeFor(command.busy ?? "", die.part.busyDuration(command)),
    );
  }

  start(job: Job, us = this.durationOf(job)): void {
    this.running = job;
    this.end = this.die.timeline.after(us, () => {
      this.running = undefined;
      job.complete();
    });
  }

  isSuspended(state: SuspendState): boolean {
    return this.suspended.some((paused) => paused.state === state);
  }

  stateFor({ operation, buffer }: Command): SuspendState {
    const stillErasing = operation.includes("erase") && this.die.traits.builtInEraseSuspendsAsErase;
    return ERASES.includes(operation) || stillErasing ? "es" : buffer === 2 ? "ps2" : "ps1";
  }

  suspend(): void {
    const { running: job, die } = this;
    if (!job?.command.suspendable || this.change) return;
    const state = this.stateFor(job.command);
    this.change = die.timeline.after(die.timeFor(state === "es" ? "tSUSP-erase" : "tSUSP-program"), () => {
      this.change = undefined;
      if (this.running !== job) return;
      this.suspended.push({ job, state, remainingUs: (this.end?.dueUs ?? 0) - die.timeline.nowUs });
      die.timeline.cancel(this.end);
      this.running = undefined;
    });
  }

  resume(): void {
    const { die } = this;
    const paused = this.suspended.at(-1);
    if (!paused || this.running || this.resuming) return;
    die.timeline.cancel(this.change);
    this.resuming = true;
    this.change = die.timeline.after(die.timeFor(paused.state === "es" ? "tRES-erase" : "tRES-program"), () => {
      this.change = undefined;
      this.resuming = false;
      this.suspended.pop();
      this.start(paused.job, paused.remainingUs);
    });
  }

  /** Ends every job at once. Returns whether there was any. */
  abort(): boolean {
    const jobs = [...this.suspended.splice(0).map(({ job }) => job), ...(this.running ? [this.running] : [])];
    for (const job of jobs) {
      for (const extent of extentsOf(job)) this.die.array.spoil(extent);
      job.spoil?.();
    }
    this.die.timeline.cancel(this.end);
    this.die.timeline.cancel(this.change);
    this.running = this.change = undefined;
    this.resuming = false;
    return jobs.length > 0;
  }

  /** Whether `page` shares a sector with a suspended job. Sectors 0a and 0b count as one. */
  inSuspendedSector(page: number): boolean {
    if (this.suspended.length === 0) return false;
    const sectorNumber = (of: number): number => this.die.geometry.sectorOf(of).registerByte;
    const shares = (extent: Extent): boolean =>
      sectorNumber(page) >= sectorNumber(extent.firstPage) && sectorNumber(page) <= sectorNumber(lastPageOf(extent));
    return this.suspended.some(({ job }) => extentsOf(job).some(shares));
  }
}
