import { skipUnless } from "../harness/outcomes";
import type { Topic } from "../harness/case";
import { addressBits, dontCareBits, edgePages, expectOnlyExtentChanges, keepsBuffers } from "../trials/common-checks";
import { commandsFor } from "../trials/prepare";
import { expectEpeClear } from "../trials/refusal";

export const erase: Topic = (subject) => {
  const { check, part, geometry } = subject;
  for (const command of commandsFor(part, "page-erase", "block-erase", "sector-erase")) {
    const unit = command.operation.replace("-erase", "");
    const erases = { uses: [command], covers: ["rule/erase-extent"] };

    check(`erase/${unit}/keeps-neighbours`, {
      ...erases,
      title: `${command.label} clears its ${unit} and no other page`,
      profile: "quick",
      async run(bench) {
        await expectOnlyExtentChanges(bench, command, bench.space.page());
        await expectEpeClear(bench, command, "succeeded, yet");
      },
    });
    check(`erase/${unit}/address-bits`, addressBits(subject, command));
    check(`erase/${unit}/dont-care`, dontCareBits(command));
    check(`erase/${unit}/keeps-buffers`, keepsBuffers(command));

    if (unit !== "sector") {
      check(`erase/${unit}/at-boundaries`, {
        ...erases,
        title: `${command.label} keeps to its ${unit} at sector boundaries and at both ends of the array`,
        async run(bench) {
          const halves = geometry.sectors.slice(1, 3).flatMap(({ firstPage }) => [firstPage - 1, firstPage]);
          for (const page of new Set([...edgePages(bench), ...halves.filter((it) => bench.space.isWritable(it))]))
            await expectOnlyExtentChanges(bench, command, page);
        },
      });
      continue;
    }

    check("erase/sector/each-sector", {
      ...erases,
      title: `${command.label} clears each sector and no other`,
      profile: "full",
      async run(bench) {
        for (const { firstPage } of bench.space.sectors) await expectOnlyExtentChanges(bench, command, firstPage);
      },
    });

    // The first sectors differ in size, so each of their boundaries is tried from both sides.
    const firstWhole = geometry.sectors.findIndex(({ registerMask }) => registerMask === 0xff);
    for (const sector of geometry.sectors.slice(0, firstWhole + 1)) {
      check(`erase/sector/boundaries/${sector.name}`, {
        ...erases,
        title: `${command.label} clears the ${sector.pages} pages of sector ${sector.name} and no other`,
        async run(bench) {
          skipUnless(bench.space.sectors.includes(sector), `needs sector ${sector.name}, which is not writable`);
          await expectOnlyExtentChanges(bench, command, sector.firstPage);
        },
      });
    }
  }
};
