import type { CaseRecord, Measurement, Profile } from "../../reports/record";
import { StaysBusy } from "../../rigs/driver/driver";
import { checkLink } from "../../rigs/driver/probe";
import type { Snapshot } from "../../rigs/driver/snapshot";
import { Refusal } from "../../rigs/guard";
import { Random } from "../../rigs/random";
import { RigError } from "../../rigs/rig";
import type { Command } from "../../specs/command";
import { listRequirements } from "../../specs/requirements";
import { Blame } from "./blame";
import type { Bench, PlannedCase } from "./case";
import type { Chip } from "./chip";
import { outwait, prepareFor, takeOver, tidyUp } from "./housekeeping";
import { reasonToSkip } from "./needs";
import { Failure, Inconclusive, SetUpFailure, Skipped, Unrepeatable } from "./outcomes";
import { TestArray } from "./test-array";
import { judgeTime, slowestOf, toMeasurement } from "./timing";
import { Workspace } from "./workspace";

/** The part of a case's record that running it fills in. */
export type Result = Omit<CaseRecord, "id" | "title" | "requirements" | "sections"> &
  Partial<Pick<CaseRecord, "requirements" | "sections">>;

interface Attempt {
  result: Result;
  failure?: Failure;
  sent: Command[];
}

/** Tries at getting the same failure again, where a first try only came out inconclusive. */
const CONFIRMING_TRIES = 3;

/** On an older die, the page-size switch is permanent and Chip Erase is under an erratum. */
const mayHarmOtherDie = ({ operation }: Command): boolean => operation === "binary-pages" || operation === "chip-erase";

function stayedBusy({ command, message }: StaysBusy): Failure {
  return new Failure("The chip stayed busy", { detail: message, breaks: command && `command/${command.id}` });
}

/** Runs cases on one chip, one at a time, and decides what each outcome says about the chip. */
export class Examiner {
  /** Set when the chip has failed in a way that leaves no more cases possible. */
  stuck?: StaysBusy;
  private readonly space: Workspace;
  private readonly array: TestArray;
  private readonly blame: Blame;
  private wpTiedLow?: boolean;

  constructor(
    private readonly chip: Chip,
    private readonly found: Snapshot,
    private readonly profile: Profile,
    private readonly seed: number,
  ) {
    this.space = new Workspace(chip.geometry);
    this.array = new TestArray(chip, this.space, seed);
    this.blame = new Blame(chip.part);
  }

  /** Throws if the rig fails or the run is interrupted, since neither says anything about the chip. */
  async examine(planned: PlannedCase): Promise<Result> {
    const { chip } = this;
    const reason = reasonToSkip(planned, this.profile, chip.guard);
    if (reason) return { status: "skipped", message: reason };
    if (planned.uses?.some(mayHarmOtherDie) && (await this.mayBeOtherDie()))
      return { status: "skipped", message: "needs a chip that behaves like the generation that its ID claims" };
    this.wpTiedLow ??= await takeOver(chip, this.space, this.array, this.found);
    try {
      const attempt = await this.attempt(planned);
      if (!attempt.failure) return attempt.result;
      if (!chip.guard.capabilities.checkedLink && !this.stuck) await this.confirm(planned, attempt.failure);
      const { result, failure, sent } = attempt;
      const excuse = this.blame.explain({ planned, failure, sent, timed: result.measurements !== undefined });
      return excuse ? { ...result, status: "inconclusive", message: `${excuse} ${result.message}` } : result;
    } catch (error) {
      if (!(error instanceof Unrepeatable)) throw error;
      return this.excuse(planned, error);
    }
  }

  /** It looks for itself too, since `--only` may have left the identity cases out. */
  private async mayBeOtherDie(): Promise<boolean> {
    return this.blame.identityFailed !== undefined || !(await this.chip.readStatusLength()).isRight;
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
      else if (error instanceof StaysBusy) failure = stayedBusy(error);
      else if (error instanceof Inconclusive) result.status = "inconclusive";
      else if (error instanceof Skipped || error instanceof Refusal) result.status = "skipped";
      else throw error;
      result.message = (failure ?? error).message;
    }
    if (chip.span) result.chipTimeUs = Math.round(chip.span.toUs - chip.span.fromUs);
    if (failure) Object.assign(result, this.describe(planned, failure));
    const sent = [...chip.sent];
    await outwait(
      chip,
      sent.filter((command) => failure?.evidence.hexDiff || this.blame.suspects(command)),
    );
    if (chip.unsettled || result.status !== "passed") await this.recover(failure);
    return { result, failure, sent };
  }

  private describe({ requirements, sections }: PlannedCase, failure: Failure): Result {
    const { part, log } = this.chip;
    const { hexDiff, failingBits, breaks } = failure.evidence;
    const broken = listRequirements(part.spec).filter(({ id }) => id === breaks);
    const cited = [...new Set([...broken.map(({ section }) => section), ...sections])];
    return {
      status: "failed",
      message: `${failure.message}.${cited.length > 0 ? ` ${part.cite(cited[0])}.` : ""}`,
      requirements: [...new Set([...broken.map(({ id }) => id), ...requirements])],
      sections: cited,
      hexDiff,
      failingBits,
      frames: log.lines(),
    };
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
    const { firstFailed } = this.blame;
    if (firstFailed === undefined) {
      throw new RigError(
        `${id} failed, but not in the same way again, so either the link or the chip is unreliable. ` +
          `Check the wiring and run again. What was seen: ${message}.`,
      );
    }
    await this.recover();
    await checkLink(this.chip.guard);
    return { status: "inconclusive", message: `It failed only once, after ${firstFailed} failed. ${message}.` };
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
      alreadyFailed: this.blame.firstFailed !== undefined,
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
