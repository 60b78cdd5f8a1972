/** What the parts of a lot run share. */
import { floorPercent } from "../../reports/lot/decision";
import { conforms, fillsSample } from "../../reports/lot/judge";
import type { Unit } from "../../reports/lot/units";
import type { CaseRecord, RunRecord } from "../../reports/record";
import type { Progress } from "../../rigs/driver/progress";
import type { RunOptions } from "../runner/options";
import { runWithoutJest } from "../runner/run";
import type { Ledger, OpenTest } from "./ledger";
import type { LoadedPlan } from "./load-plan";
import type { Queue } from "./queue";

export interface Operator {
  /** The answer in lower case, or undefined once nobody is there to answer. One question is open at a time. */
  ask(question: string): Promise<string | undefined>;
  tell(news: string): void;
  progress?: Progress;
  /** Answers every question from now on, and any that is open, with undefined. */
  close?(): void;
}

export interface Session {
  loaded: LoadedPlan;
  ledger: Ledger;
  queue: Queue;
  operator: Operator;
  /** Ends the running tests. Their chips are still put back. */
  signal: AbortSignal;
}

export const DEFAULT_SEED = 1;

export async function runTest(
  { loaded: { plan, partName }, signal }: Session,
  test: OpenTest,
  options: Pick<RunOptions, "rig"> & Partial<RunOptions>,
): Promise<void> {
  let savedState = "";
  let trouble: unknown;
  // A crash must not lose a failure or how the chip was found. The rest can wait for the end.
  const onRecord = (record: RunRecord, latest?: CaseRecord): void => {
    const state = JSON.stringify(record.targets.map(({ chip, restore }) => [chip, restore]));
    if (state === savedState && latest?.status !== "failed") return;
    savedState = state;
    try {
      test.save(record);
    } catch (error) {
      // A full disk must not stop the run before the chip is put back.
      trouble ??= error;
    }
  };
  const { profile, allow, dateCode, seed = DEFAULT_SEED } = plan;
  test.save(await runWithoutJest({ parts: [partName], profile, allow, dateCode, seed, signal, onRecord, ...options }));
  if (trouble) throw trouble;
}

export function announce({ ledger, operator, loaded: { plan, sampling } }: Session, unit: Unit): void {
  const judged = ledger.judge(unit);
  const { label, outcome, failures, waived, coverage, attempts } = judged;
  const last = attempts[attempts.length - 1];
  const more = failures.length > 1 ? ` (and ${failures.length - 1} more)` : "";
  const news = {
    passed: "passed",
    waived: `passed under a waiver for ${waived.at(0)?.id}`,
    failed: `FAILED ${failures.at(0)?.id}${more}: ${failures.at(0)?.message}`,
    "no-verdict": `no verdict, and not counted: ${last.problem}`,
  }[outcome];
  const counted = ledger.roster.units.filter((it) => fillsSample(ledger.judge(it))).length;
  operator.tell(`[${counted}/${sampling.sampleSize}] Unit ${label} on ${last.socket}: ${news}`);
  if (conforms(judged) && coverage < plan.requiredCoverage) {
    operator.tell(
      `  Its coverage of ${floorPercent(coverage)} is below the ${plan.requiredCoverage}% that the plan requires.`,
    );
  }
  if (last.unrestored) operator.tell(`  It may still hold test data. Its backup is in ${last.folder}.`);
}
