/** The ways in which a case can end early. */
import type { FailingBits } from "../../reports/record";

export interface Evidence {
  /** The particulars, such as the first byte that differs. */
  detail?: string;
  /** Where it went wrong, without the values. A chip fails in the same place twice; a bad link does not. */
  place?: string;
  /** The requirement that is broken, if it need not be the case's own: many cases look at the same status bits. */
  breaks?: string;
  hexDiff?: string;
  failingBits?: FailingBits;
}

/** The chip broke a stated rule. */
export class Failure extends Error {
  constructor(
    readonly sentence: string,
    readonly evidence: Evidence = {},
  ) {
    super(evidence.detail ? `${sentence}: ${evidence.detail}` : sentence);
  }

  get signature(): string {
    return `${this.sentence} ${this.evidence.place ?? ""}`;
  }
}

/** The chip misbehaved before the case reached the rule that it checks. */
export class SetUpFailure extends Failure {}

export class Inconclusive extends Error {}

/** Something went wrong once and not in the same way again, on a link that can damage bytes unnoticed. */
export class Unrepeatable extends Error {
  constructor(seen: Failure) {
    super(seen.message);
  }
}

export class Skipped extends Error {}

export function expectThat(holds: boolean, sentence: string, detail?: string): asserts holds {
  if (!holds) throw new Failure(sentence, { detail });
}

/** For a requirement that cases check in passing. */
export function expectRequirement(breaks: string, holds: boolean, sentence: string, detail?: string): asserts holds {
  if (!holds) throw new Failure(sentence, { detail, breaks });
}

export function inconclusiveUnless(known: boolean, reason: string): asserts known {
  if (!known) throw new Inconclusive(reason);
}

export function skipUnless(possible: boolean, reason: string): asserts possible {
  if (!possible) throw new Skipped(reason);
}
