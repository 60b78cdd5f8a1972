/** Suspending and resetting a running operation. */
import { SUSPEND_FLAGS } from "../../rigs/driver/settle";
import { between, NO_DATA, type Step, type StepResult } from "../../rigs/rig";
import { ERASES, type Command, type SuspendState } from "../../specs/command";
import type { Part } from "../../specs/part";
import type { Operation } from "../../specs/schema";
import type { Bench } from "../harness/case";
import { expectRequirement, expectThat, inconclusiveUnless } from "../harness/outcomes";
import { frameOf, prepare } from "./prepare";
import { generously } from "./time-checks";
import type { Trial } from "./trial";

export const NOT_CAUGHT_BUSY = "The operation had ended before the rig could show that the chip was still busy.";

/** The operation that is suspended to reach a state. */
export const operationFor = (part: Part, state: SuspendState): Command | undefined =>
  state === "es" ? part.find("block-erase") : part.find("program", state === "ps1" ? 1 : 2);

/** A program with a built-in erase may be caught in either half. */
function statesFor({ operation, buffer }: Command): SuspendState[] {
  if (ERASES.includes(operation)) return ["es"];
  const programming = buffer === 2 ? "ps2" : "ps1";
  return operation.includes("erase") ? [programming, "es"] : [programming];
}

export const suspendFlags = ({ chip }: Bench, status: Uint8Array): SuspendState[] =>
  SUSPEND_FLAGS.filter((id) => chip.part.status.isSet(id, status));

export const nameFlags = (flags: SuspendState[]): string => flags.join(" and ").toUpperCase() || "no suspend bit";

/**
 * Sends `start` and then Suspend, and checks that `trial` is then suspended, on top of the states in `already`.
 * Returns the state that it is in.
 */
export async function suspend(
  bench: Bench,
  trial: Trial,
  options: { start?: Step[]; frame?: Step; already?: SuspendState[] } = {},
): Promise<SuspendState> {
  const { frames, part } = bench.chip;
  const { start = [frameOf(bench, trial)], frame = frames.of(part.command("suspend")), already = [] } = options;
  const { label } = trial.command;
  const pause = generously(bench, "tSUSP-erase");
  const results = await bench.chip.run([...start, frame, pause, frames.status()]);
  const status = results[results.length - 1];
  expectThat(!bench.chip.showsBusy(status), `${label} kept the chip busy after Suspend`);
  const bytes = bench.chip.answers(status) ? status.data : await bench.chip.status();
  const silent = `The chip gave no status after Suspend of ${label}`;
  expectRequirement("rule/suspend-table", part.status.holdsFixed("density", bytes), silent);
  const flags = suspendFlags(bench, bytes);
  const added = flags.filter((flag) => !already.includes(flag));
  if (added.length === 0) await trial.expectDone(NO_DATA, "showed no suspend bit after Suspend, yet");
  inconclusiveUnless(added.length > 0, `${label} had ended before it could be suspended.`);
  const isRight = added.length === 1 && statesFor(trial.command).includes(added[0]) && flags.length > already.length;
  const odd = added.findLast((flag) => !statesFor(trial.command).includes(flag)) ?? added[0];
  const wrongBits = `Suspending ${label} set the wrong status bits`;
  expectRequirement(`status/${odd}`, isRight, wrongBits, `the status shows ${nameFlags(flags)}`);
  return added[0];
}

export const resumeSteps = (bench: Bench): Step[] => [
  bench.chip.frames.of(bench.chip.part.command("resume")),
  generously(bench, "tRES-erase"),
];

export async function resume(bench: Bench, { command }: Trial): Promise<void> {
  await bench.chip.run([...resumeSteps(bench), bench.chip.frames.waitFor(command)]);
}

export interface Cut {
  /** Whether the chip was ready again straight after. */
  ended: boolean;
  /** One for each of the steps that were to end the operation. */
  results: StepResult[];
}

/** Starts an operation and sends `steps` to end it. Being ready counts only if it cannot have ended by itself. */
export async function cutShort(bench: Bench, steps: Step[], operation: Operation = "block-erase"): Promise<Cut> {
  const { chip } = bench;
  const { frames } = chip;
  const command = chip.part.command(operation);
  const cut = await prepare(bench, command);
  const [started, before, ...results] = await chip.run([
    frameOf(bench, cut),
    frames.status(),
    ...steps,
    frames.status(),
  ]);
  const after = results.pop() as StepResult;
  await chip.run([frames.waitFor(command)]);
  // Cells that were left half way get the whole operation, which also shows how long one takes.
  const trial = command.buffer ? await prepare(bench, command) : cut;
  const [, whole] = await chip.run(frames.untilDone(command, trial.fields));
  await trial.expectDone(NO_DATA, "after a reset");
  if (chip.showsBusy(after)) return { ended: false, results };
  const cannotHaveEnded = between(started.end, after.end).atMostUs < (whole.wait?.busy.atLeastUs ?? 0) / 2;
  inconclusiveUnless(chip.showsBusy(before) && cannotHaveEnded, NOT_CAUGHT_BUSY);
  return { ended: chip.answers(after), results };
}
