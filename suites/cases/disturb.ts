import { inverted } from "../../rigs/bytes";
import { pagesOf } from "../../specs/geometry";
import type { Topic } from "../harness/case";
import { oneCommandFor } from "../trials/prepare";

/** A sample of what the datasheets promise: thousands of programs near a page, and any number of reads. */
const PROGRAMS = 32;
const READS = 256;

export const disturb: Topic = ({ check, part, geometry }) => {
  const covers = ["rule/cells-hold-data"];

  check("cells/program-disturb", {
    title: `${PROGRAMS} programs of one page leave its block and the blocks on each side as they are`,
    covers,
    async run({ chip, array, space }) {
      const page = space.page();
      const { firstPage, pages } = geometry.blockOf(page);
      const others = await array.fill(...pagesOf({ firstPage: firstPage - pages, pages: 3 * pages }));
      others.delete(page);
      await chip.loadBuffer(1, inverted(array.pattern(page)));

      for (let done = 0; done < PROGRAMS; done++) await chip.send("erase-program", { page });

      await array.expect(others, (at) => `Programming page ${page} ${PROGRAMS} times changed page ${at}`);
    },
  });

  check("cells/read-disturb", {
    title: `${READS} reads of a page leave it and its neighbours as they are`,
    covers,
    async run({ chip, array, space }) {
      const page = space.page();
      const held = await array.fill(page - 1, page, page + 1);

      for (const read of oneCommandFor(part, "page-read", "array-read"))
        await chip.run(Array.from({ length: READS / 2 }, () => chip.frames.of(read, { page, receive: 1 })));

      await array.expect(held, (at) => `Reading page ${page} ${READS} times changed page ${at}`);
    },
  });
};
