import type { Command } from "../../specs/command";
import type { Part } from "../../specs/part";
import type { PlannedCase } from "./case";
import { SetUpFailure, type Failure } from "./outcomes";

export const HOLDS_DATA = "rule/cells-hold-data";

export interface Failed {
  planned: PlannedCase;
  failure: Failure;
  sent: Command[];
  /** Whether it is a time that failed. A command that is slow still does its job. */
  timed: boolean;
}

/** Finds the earlier failure that explains a later one, so that one defect does not fill the report. */
export class Blame {
  firstFailed?: string;
  /** Set if the chip does not behave like the part that its ID claims. */
  identityFailed?: string;
  /** Each command and requirement that is known to be faulty, and the first case that showed it. */
  private readonly faulty = new Map<Command | string, string>();
  private foundationFailed?: string;

  constructor(private readonly part: Part) {}

  suspects(command: Command): boolean {
    return this.faulty.has(command);
  }

  /** Returns why the failure is no news, or else takes note of it. */
  explain(failed: Failed): string | undefined {
    const [cause, earlier] = this.causes(failed).find(([, id]) => id !== undefined) ?? [];
    if (cause) return `${cause}, after ${earlier} failed.`;
    const { planned, failure, timed } = failed;
    const [subject] = planned.uses ?? [];
    const culprit = failure.evidence.breaks ?? (timed ? undefined : subject);
    if (culprit && !this.faulty.has(culprit)) this.faulty.set(culprit, planned.id);
    if (planned.foundation) this.foundationFailed ??= planned.id;
    if (planned.requirements.includes("identity")) this.identityFailed ??= planned.id;
    this.firstFailed ??= planned.id;
    return undefined;
  }

  private causes({ planned, failure, sent, timed }: Failed): [cause: string, earlier?: string][] {
    const { breaks, hexDiff } = failure.evidence;
    const [subject] = planned.uses ?? [];
    const quadEnable = sent.some(({ lines }) => lines === 4) ? this.part.all("quad-enable") : [];
    const relied = timed ? [] : [...sent, ...quadEnable].filter((command) => command !== subject);
    const reliesOnArray = hexDiff !== undefined && !planned.requirements.includes(HOLDS_DATA);
    return [
      ["It cannot be judged", planned.requirements.includes("identity") ? undefined : this.foundationFailed],
      ["Its set-up failed", failure instanceof SetUpFailure ? this.firstFailed : undefined],
      [`It relies on ${breaks}`, breaks && this.faulty.get(breaks)],
      ["It relies on the array", reliesOnArray ? this.faulty.get(HOLDS_DATA) : undefined],
      ...relied.map((command): [string, string?] => [`It relies on ${command.label}`, this.faulty.get(command)]),
    ];
  }
}
