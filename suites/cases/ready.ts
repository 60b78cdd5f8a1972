import { sameBytes } from "../../rigs/bytes";
import { delay } from "../../rigs/driver/frames";
import type { Topic } from "../harness/case";
import { expectThat } from "../harness/outcomes";
import { loadFresh } from "../trials/buffers";

/** What the set-up of every other case takes for granted. */
export const ready: Topic = ({ check, part }) => {
  const program = part.command("erase-program");

  check("status/ready-means-done", {
    title: "A program has ended when the status shows ready",
    covers: ["status/ready", `command/${program.id}`],
    foundation: true,
    async run(bench) {
      const { chip, array, space } = bench;
      const page = space.page();
      const rest = delay(part.busyDuration(program).longestUs);
      await chip.run([rest]);
      const data = await loadFresh(bench, program.buffer);
      const holdsData = async (): Promise<boolean> =>
        [...(await array.read([page])).values()].every((it) => sameBytes(it, data));

      await chip.send(program, { page });

      const atOnce = await holdsData();
      await chip.run([rest]);
      expectThat(atOnce || !(await holdsData()), `The status showed ready before ${program.label} had stored its data`);
    },
  });
};
