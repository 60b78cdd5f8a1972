import { NO_DATA } from "../../rigs/rig";
import type { Command } from "../../specs/command";
import type { Bench, Topic } from "../harness/case";
import { inconclusiveUnless } from "../harness/outcomes";
import { NOT_CAUGHT_BUSY } from "../trials/interruption";
import { commandsFor, frameOf, prepare } from "../trials/prepare";
import { programsAndErases } from "../trials/refusal";

/** Short, so that even a slow link sends it while the chip is busy. */
const FEW_BYTES = 12;

async function expectWorksDuring(bench: Bench, command: Command, running: Command): Promise<boolean> {
  const { chip } = bench;
  const background = await prepare(bench, running);
  const trial = await prepare(bench, command, { length: FEW_BYTES });
  const steps = [frameOf(bench, background), frameOf(bench, trial), chip.frames.status(), chip.frames.waitFor(running)];

  const [, { data }, status] = await chip.run(steps);

  await trial.expectDone(data, `during ${running.label}`);
  await background.expectDone(NO_DATA, `with ${command.label} meanwhile`);
  return chip.showsBusy(status);
}

export const busy: Topic = ({ check, part }) => {
  const operations = commandsFor(part, "block-erase", "erase-program", "program");
  for (const command of commandsFor(part, "buffer-write", "buffer-read", "id-read", "status-read")) {
    const allowing = operations.filter((running) => part.allowsWhileBusy(running, command));
    if (allowing.length === 0) continue;
    check(`busy/allows/${command.tag}`, {
      title: `${command.label} works while an erase or a program runs, and disturbs neither`,
      uses: [command],
      covers: ["rule/busy-commands"],
      async run(bench) {
        const caught: boolean[] = [];
        for (const running of allowing) caught.push(await expectWorksDuring(bench, command, running));
        inconclusiveUnless(caught.includes(true), NOT_CAUGHT_BUSY);
      },
    });
  }

  for (const running of programsAndErases(part)) {
    const write = part.all("buffer-write").find((it) => it.lines === 1 && part.allowsWhileBusy(running, it));
    if (!write) continue;
    check(`busy/during/${running.tag}`, {
      title: `While ${running.label} runs, the status shows busy and a free buffer can be written`,
      uses: [running],
      covers: ["rule/busy-commands", "status/ready"],
      run: async (bench) => inconclusiveUnless(await expectWorksDuring(bench, write, running), NOT_CAUGHT_BUSY),
    });
  }
};
