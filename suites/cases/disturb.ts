import { inverted } from "../../rigs/bytes";
import { inBatches } from "../../rigs/driver/driver";
import { delay } from "../../rigs/driver/frames";
import { between } from "../../rigs/rig";
import { pagesOf } from "../../specs/geometry";
import { formatUs } from "../../specs/notation";
import type { Topic } from "../harness/case";
import { oneCommandFor } from "../trials/prepare";

/** A sample of what the datasheets promise: thousands of programs near a page, any number of reads, and years. */
const MOST_PROGRAMS = 128;
const READS = 256;
const HOLD_US = 1.5e6;

export const disturb: Topic = ({ check, part, geometry }) => {
  const covers = ["rule/cells-hold-data"];

  const program = part.command("erase-program");
  const setUp = oneCommandFor(part, "buffer-write", "erase-program", "page-read");
  const programs = Math.min(MOST_PROGRAMS, Math.ceil(HOLD_US / part.busyDuration(program).typicalUs));

  check("cells/program-disturb", {
    title: `Three blocks hold their data for ${formatUs(HOLD_US)}, while one page is programmed ${programs} times`,
    covers: [...covers, "geometry", ...setUp.map(({ id }) => `command/${id}`)],
    async run({ chip, array, space }) {
      const page = space.page();
      const { firstPage, pages } = geometry.blockOf(page);
      const others = await array.fill(...pagesOf({ firstPage: firstPage - pages, pages: 3 * pages }));
      others.delete(page);
      await chip.loadBuffer(1, inverted(array.pattern(page)));

      let tookUs = 0;
      for (const batch of inBatches(Array.from({ length: programs }, () => chip.frames.untilDone(program, { page })))) {
        const results = await chip.run(batch.flat());
        tookUs += between(results[0].start, results[results.length - 1].end).atLeastUs;
      }
      await chip.run([delay(Math.max(0, HOLD_US - tookUs))]);

      await array.expect(others, (at) => `Page ${at} changed while page ${page} was programmed ${programs} times`);
    },
  });

  check("cells/read-disturb", {
    title: `${READS} reads of a page leave it and its neighbours as they are`,
    covers,
    async run({ chip, array, space }) {
      const page = space.page();
      const held = await array.fill(page - 1, page, page + 1);

      for (const command of oneCommandFor(part, "page-read", "array-read"))
        await chip.run(Array.from({ length: READS / 2 }, () => chip.frames.of(command, { page, receive: 1 })));

      await array.expect(held, (at) => `Reading page ${page} ${READS} times changed page ${at}`);
    },
  });
};
