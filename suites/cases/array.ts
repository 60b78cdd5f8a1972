import type { Topic } from "../harness/case";
import { inconclusiveUnless } from "../harness/outcomes";
import { expectImage } from "../trials/whole-chip";

/** What the cases before these did to the array without anyone looking. */
export const array: Topic = ({ check }) => {
  check("array/no-stray-changes", {
    title: "No page has changed that no command was aimed at",
    covers: ["rule/erase-extent", "rule/cells-hold-data"],
    async run(bench) {
      const complaint = (page: number): string => `Page ${page} has changed, though no command was aimed at it`;
      await expectImage(bench, bench.found.image, complaint, (page) => !bench.chip.touched[page]);
    },
  });

  check("array/set-up-held", {
    title: "Every page and buffer that the cases set up was right at the first try",
    covers: ["rule/cells-hold-data"],
    profile: "quick",
    async run({ array: { mishaps }, alreadyFailed }) {
      if (mishaps.length === 0) return;
      inconclusiveUnless(!alreadyFailed, `An earlier failure may explain this: ${mishaps[0].message}.`);
      throw mishaps[0];
    },
  });
};
