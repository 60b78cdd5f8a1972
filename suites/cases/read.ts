import { isAll } from "../../rigs/bytes";
import type { Command } from "../../specs/command";
import { pagesOf } from "../../specs/geometry";
import type { Bench, Topic } from "../harness/case";
import { skipUnless } from "../harness/outcomes";
import { addressBits, basicUse, dontCareBits, keepsBuffers, wrapsAround } from "../trials/common-checks";
import { carryOut, commandsFor, expectWorks } from "../trials/prepare";
import { readLength, readOf } from "../trials/reads";
import type { Aim } from "../trials/trial";
import { endsOf } from "../trials/whole-chip";

/** Reaches back past the binary page size, so that the bytes between the two sizes are crossed too. */
const TAIL_BYTES = 24;

/** Without leave to write, a read can still be checked against another read of the chip's own data. */
async function expectAgreesWithOtherRead(bench: Bench, command: Command): Promise<void> {
  const { chip, found } = bench;
  const { geometry, part } = chip;
  if (command === part.command("page-read")) {
    const pages = geometry.sectors.flatMap(pagesOf).map((it) => [it, geometry.pageIn(found.image, it)] as const);
    await bench.array.expect(new Map(pages), (it) => `${command.label} and a continuous read disagree on page ${it}`);
  }
  const isVaried = (data: Uint8Array): boolean => !isAll(data, data[0]);
  const page = geometry.sectors.flatMap(pagesOf).find((it) => isVaried(geometry.pageIn(found.image, it)));
  skipUnless(page !== undefined, "needs --allow write, or a chip that holds data");
  const other = part.command(command.operation === "page-read" ? "array-read" : "page-read");
  const expected = await chip.send(other, { page, receive: readLength(bench) });
  await carryOut(bench, readOf(bench, command, { page }, expected, `of page ${page}`), `against ${other.tag}`);
}

export const read: Topic = (subject) => {
  const { check, part, geometry } = subject;
  for (const command of commandsFor(part, "buffer-read", "page-read", "array-read")) {
    const { tag, label, operation } = command;
    check(`read/data/${tag}`, {
      ...basicUse(command, command.legacy ? ["rule/legacy-read-lag"] : []),
      title: `${label} gives the data after ${command.dummyBytes} dummy bytes`,
      readOnly: operation !== "buffer-read" && command.lines !== 4,
      run: (bench) =>
        bench.chip.guard.allows("write") ? expectWorks(bench, command) : expectAgreesWithOtherRead(bench, command),
    });
    check(`read/address-bits/${tag}`, addressBits(subject, command));
    check(`read/dont-care/${tag}`, dontCareBits(command));
    check(`read/keeps-buffers/${tag}`, keepsBuffers(command));
    if (operation !== "array-read") check(`read/wraps/${tag}`, wrapsAround(command, `rule/${operation}-wraps`));
  }

  const acrossEndOf = (page: number): Aim => ({ page, byte: geometry.pageSize - TAIL_BYTES, length: 2 * TAIL_BYTES });
  for (const command of part.all("array-read")) {
    check(`read/crosses-pages/${command.tag}`, {
      title: `${command.label} runs on across page, block and sector boundaries`,
      uses: [command],
      covers: ["rule/array-read-crosses-pages"],
      async run(bench) {
        const page = bench.space.page();
        await bench.array.hold(...endsOf(geometry.sectors));
        await expectWorks(bench, command, { page, length: 2 * geometry.pageSize + TAIL_BYTES }, "across pages");
        for (const { firstPage } of [geometry.blockOf(page), ...geometry.sectors.slice(1)])
          await expectWorks(bench, command, acrossEndOf(firstPage - 1), `into page ${firstPage}`);
      },
    });

    check(`read/wraps/${command.tag}`, {
      title: `${command.label} goes on at page 0 after the last byte of the array`,
      uses: [command],
      covers: ["rule/array-read-wraps"],
      async run(bench) {
        bench.space.require(0);
        await expectWorks(bench, command, acrossEndOf(geometry.pages - 1), "past the end of the array");
      },
    });
  }
};
