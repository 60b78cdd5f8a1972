import { sameBytes } from "../../rigs/bytes";
import { delay } from "../../rigs/driver/frames";
import { formatUs } from "../../specs/notation";
import type { Topic } from "../harness/case";
import { expectThat } from "../harness/outcomes";
import { loadFresh } from "../trials/buffers";

/** A sample of the years that the datasheets promise. */
const REST_US = 1.5e6;

/** What the set-up of every other case takes for granted. */
export const firstPage: Topic = ({ check, part }) => {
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

  check("cells/short-retention", {
    title: `A page that has just been programmed holds its data for ${formatUs(REST_US)}`,
    covers: ["rule/cells-hold-data", `command/${program.id}`, `command/${part.command("page-read").id}`],
    async run({ chip, array, space, fresh }) {
      const held = await array.write(new Map([[space.page(), fresh()]]));
      await chip.run([delay(REST_US)]);
      await array.expect(held, (at) => `Page ${at} changed within ${formatUs(REST_US)} of being programmed`);
    },
  });
};
