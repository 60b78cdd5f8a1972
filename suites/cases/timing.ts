import type { Topic } from "../harness/case";
import { hasTrial, prepare } from "../trials/prepare";
import { checkBusyTime } from "../trials/time-checks";

/** The busy times of the repeatable commands. The other limits are checked beside the behaviour that they time. */
export const timing: Topic = ({ check, part }) => {
  for (const command of part.commands.filter((it) => it.busy && hasTrial(it))) checkBusyTime(check, command);

  for (const command of "tBP" in part.spec.parameters ? part.all("byte-program") : []) {
    check("timing/tBP", {
      title: `${command.label} of one byte is timed against tBP`,
      uses: [command],
      covers: ["parameter/tBP"],
      async run(bench) {
        const { fields } = await prepare(bench, command, { length: 1 });
        const [, { wait }] = await bench.chip.run(bench.chip.frames.untilDone(command, fields));
        bench.expectWithin("tBP", command, wait ? [wait.busy] : []);
      },
    });
  }
};
