import type { CaseRecord, Measurement, Profile } from "../../reports/record";
import { StaysBusy } from "../../rigs/driver/driver";
import { checkLink } from "../../rigs/driver/probe";
import type { Snapshot } from "../../rigs/driver/snapshot";
import { Refusal } from "../../rigs/guard";
import { Random } from "../../rigs/random";
import { RigError } from "../../rigs/rig";
import type { Command } from "../../specs/command";
import type { Bench, PlannedCase } from "./case";
import type { Chip } from "./chip";
import { prepareFor, takeOver, tidyUp } from "./housekeeping";
import { reasonToSkip } from "./needs";
import { Failure, Inconclusive, SetUpFailure, Skipped, Unrepeatable } from "./outcomes";
import { TestArray } from "./test-array";
import { judgeTime, slowestOf, toMeasurement } from "./timing";
import { Workspace } from "./workspace";

/** The part of a case's record that running it fills in. */
export type Result = Omit<CaseRecord, "id" | "title" | "requirements" | "sections">;

interface Attempt {
  result: Result;
  failure?: Failure;
  sent: Command[];
}

/** Tries at getting the same failure again, where a first try only came out inconclusive. */
const CONFIRMING_TRIES = 3;

/** Runs cases on one chip, one at a time, and decides what each outcome says about the chip. */
export class Examiner {
  /** Set when the chip has failed in a way that leaves no more cases possible. */
  stuck?: StaysBusy;
  private readonly space: Workspace;
  private readonly array: TestArray;
  /** Each command that has failed a case, and the first such case. */
  private readonly suspects = new Map<Command, string>();
  private firstFailed?: string;
  private wpTiedLow?: boolean;

  constructor(
    private readonly chip: Chip,
    private readonly found: Snapshot,
    private readonly profile: Profile,
    private readonly seed: number,
  ) {
    this.space = new Workspace(chip.geometry);
    this.array = new TestArray(chip, this.space, seed);
  }

  /** Throws if the rig fails or the run is interrupted, since neither says anything about the chip. */
  async examine(planned: PlannedCase): Promise<Result> {
    const { chip } = this;
    const reason = reasonToSkip(planned, this.profile, chip.guard);
    if (reason) return { status: "skipped", message: reason };
    this.wpTiedLow ??= await takeOver(chip, this.space, this.array, this.found);
    try {
      const attempt = await this.attempt(planned);
      if (!attempt.failure) return attempt.result;
      if (!chip.guard.capabilities.checkedLink && !this.stuck) await this.confirm(planned, attempt.failure);
      return this.blame(planned, attempt);
    } catch (error) {
      if (!(error instanceof Unrepeatable)) throw error;
      return this.excuse(planned, error);
    }
  }

  private async attempt(planned: PlannedCase): Promise<Attempt> {
    const { chip } = this;
    const result: Result = { status: "passed" };
    let failure: Failure | undefined;
    chip.beginCase();
    try {
      await prepareFor(planned, chip);
      await planned.run(this.benchFor(planned, result));
    } catch (error) {
      if (error instanceof Failure) failure = error;
      else if (error instanceof StaysBusy) failure = new Failure("The chip stayed busy", { detail: error.message });
      else if (error instanceof Inconclusive) result.status = "inconclusive";
      else if (error instanceof Skipped || error instanceof Refusal) result.status = "skipped";
      else throw error;
      result.message = (failure ?? error).message;
    }
    if (chip.span) result.chipTimeUs = Math.round(chip.span.toUs - chip.span.fromUs);
    if (failure) {
      const { hexDiff, failingBits } = failure.evidence;
      const source = planned.sections.length > 0 ? ` ${chip.part.cite(planned.sections[0])}.` : "";
      const message = `${failure.message}.${source}`;
      Object.assign(result, { status: "failed", message, hexDiff, failingBits, frames: chip.log.lines() });
    }
    const sent = [...chip.sent];
    if (chip.unsettled || result.status !== "passed") await this.recover(failure);
    return { result, failure, sent };
  }

  /** A chip that no longer answers may have slipped from its clip, so a failure stands only if it still does. */
  private async recover(failure?: Failure): Promise<void> {
    try {
      await tidyUp(this.chip, this.space);
    } catch (error) {
      if (!(failure && error instanceof StaysBusy)) throw error;
      this.stuck = error;
    }
  }

  /** On a link that can damage bytes unnoticed, only a failure that repeats in the same place is the chip's. */
  private async confirm(planned: PlannedCase, first: Failure): Promise<void> {
    await checkLink(this.chip.guard);
    // Set-up has been through every route already, and its pages are barred since.
    if (first instanceof SetUpFailure) return;
    const seen = [first.signature];
    for (let tries = 0; tries < CONFIRMING_TRIES; tries++) {
      const { failure, result } = await this.attempt(planned);
      if (this.stuck || (failure && seen.includes(failure.signature))) return;
      if (failure) seen.push(failure.signature);
      else if (result.status === "passed") break;
    }
    throw new Unrepeatable(first);
  }

  /** A chip that is known to be faulty may well be erratic. Otherwise the link is in doubt, and the run has to end. */
  private async excuse({ id }: PlannedCase, { message }: Unrepeatable): Promise<Result> {
    if (this.firstFailed === undefined) {
      throw new RigError(
        `${id} failed, but not in the same way again, so either the link or the chip is unreliable. ` +
          `Check the wiring and run again. What was seen: ${message}.`,
      );
    }
    await this.recover();
    await checkLink(this.chip.guard);
    return { status: "inconclusive", message: `It failed only once, after ${this.firstFailed} failed. ${message}.` };
  }

  /** A failure that an earlier one explains is not counted again, so that one defect does not fill the report. */
  private blame({ id, uses: [subject] = [] }: PlannedCase, { result, failure, sent }: Attempt): Result {
    const suspect = sent.find((command) => command !== subject && this.suspects.has(command));
    const earlier = failure instanceof SetUpFailure ? this.firstFailed : suspect && this.suspects.get(suspect);
    if (earlier) {
      const cause = failure instanceof SetUpFailure ? "Its set-up failed" : `It relies on ${suspect?.label}`;
      return { ...result, status: "inconclusive", message: `${cause}, after ${earlier} failed. ${result.message}` };
    }
    this.firstFailed ??= id;
    const isAboutData = !result.measurements && !(failure instanceof SetUpFailure);
    if (subject && isAboutData && !this.suspects.has(subject)) this.suspects.set(subject, id);
    return result;
  }

  private benchFor({ id }: PlannedCase, result: Result): Bench {
    const { chip, array, space, found } = this;
    const random = new Random(this.seed, id);
    const measure = (measurement: Measurement): void => void (result.measurements ??= []).push(measurement);
    return {
      chip,
      array,
      space,
      found,
      wpTiedLow: this.wpTiedLow === true,
      alreadyFailed: this.firstFailed !== undefined,
      fresh: (length = chip.geometry.pageSize) => random.bytes(length),
      observe: (name, value) => void ((result.observations ??= {})[name] = value),
      measure,
      expectWithin(symbol, subject, samples) {
        const { max } = chip.part.limits(symbol);
        const slowest = slowestOf(samples, max);
        measure(toMeasurement(chip.part, symbol, subject.tag, slowest, samples.length));
        judgeTime(subject.label, symbol, slowest, max);
      },
    };
  }
}
