import { SUSPEND_FLAGS } from "../../rigs/driver/settle";
import type { Command, SuspendState } from "../../specs/command";
import type { Bench, Topic } from "../harness/case";
import { expectThat, Inconclusive } from "../harness/outcomes";
import { nameFlags, operationFor, resume, suspend } from "../trials/interruption";
import { commandsFor, hasTrial, prepare } from "../trials/prepare";
import { fallAsleep } from "../trials/sleep";

/** Suspends an operation in one sector, and tries `command` on another. */
async function expectEntry(bench: Bench, command: Command, state: SuspendState, operation: Command): Promise<void> {
  const { chip, space } = bench;
  // Prepared first, so that the trial has the last word on what the buffers hold.
  const suspended = await prepare(bench, operation, { page: space.page(space.sector(1)) });
  const trial = await prepare(bench, command);
  await suspend(bench, { ...suspended, expectDone: async () => {} });

  const received = await chip.attempt(command, trial.fields);

  const when = `with ${nameFlags([state])} set`;
  expectThat(await chip.flag(state), `${command.label} ${when} cleared that bit`);
  await resume(bench, suspended);
  await (command.duringSuspend?.includes(state)
    ? trial.expectDone(received, when)
    : trial.expectIgnored(received, when));
}

/** Tries every state, even if the rig is too slow to reach some of them. */
async function inEachState(
  bench: Bench,
  attempt: (state: SuspendState, operation: Command) => Promise<void>,
): Promise<void> {
  let unreached: Inconclusive | undefined;
  for (const state of SUSPEND_FLAGS) {
    const operation = operationFor(bench.chip.part, state);
    await (operation && attempt(state, operation))?.catch((error: unknown) => {
      if (!(error instanceof Inconclusive)) throw error;
      unreached = error;
    });
  }
  if (unreached) throw unreached;
}

export const suspendTable: Topic = ({ check, part }) => {
  if (!part.hasRule("suspend-table")) return;

  // Setting up a trial of the register's program would wear the register in each state.
  const listed = part.commands.filter(
    (it) => it.duringSuspend && hasTrial(it) && it.operation !== "protection-program",
  );
  for (const command of listed) {
    const allowed = nameFlags(command.duringSuspend ?? []);
    check(`suspend/table/${command.tag}`, {
      title: `During a suspend, ${command.label} is obeyed with ${allowed} set and ignored otherwise`,
      uses: [command],
      covers: ["rule/suspend-table"],
      deliberate: command.duringSuspend?.length !== SUSPEND_FLAGS.length,
      run: (bench) => inEachState(bench, (state, operation) => expectEntry(bench, command, state, operation)),
    });
  }

  for (const mode of commandsFor(part, "deep-power-down", "ultra-deep-power-down")) {
    check(`suspend/table/${mode.tag}`, {
      title: `During a suspend, ${mode.label} is ignored`,
      uses: [mode],
      covers: ["rule/suspend-table"],
      deliberate: true,
      run: (bench) =>
        inEachState(bench, async (state, operation) => {
          const trial = await prepare(bench, operation);
          await suspend(bench, trial);
          const [, , status] = await bench.chip.run([...fallAsleep(bench, mode), bench.chip.frames.status()]);
          expectThat(bench.chip.answers(status), `${mode.label} with ${nameFlags([state])} set was obeyed`);
          await resume(bench, trial);
        }),
    });
  }
};
