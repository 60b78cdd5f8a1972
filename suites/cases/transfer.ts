import type { Step } from "../../rigs/rig";
import type { Topic } from "../harness/case";
import { expectThat } from "../harness/outcomes";
import { addressBits, basicUse, dontCareBits, keepsBuffers } from "../trials/common-checks";
import { commandsFor, expectWorks, prepare } from "../trials/prepare";

export const transfer: Topic = (subject) => {
  const { check, part, geometry } = subject;
  for (const command of commandsFor(part, "transfer", "compare")) {
    const { tag, label, operation } = command;
    check(`${operation}/data/${tag}`, basicUse(command, operation === "compare" ? ["status/compare"] : []));
    check(`${operation}/address-bits/${tag}`, addressBits(subject, command));
    check(`${operation}/dont-care/${tag}`, dontCareBits(command));
    check(`${operation}/keeps-buffers/${tag}`, keepsBuffers(command));
    check(`${operation}/keeps-array/${tag}`, {
      title: `${label} leaves its page as it is`,
      uses: [command],
      async run(bench) {
        const page = bench.space.page();
        const before = await bench.array.fill(page, page + 1);
        await expectWorks(bench, command, { page });
        await bench.array.expect(before, (at) => `${label} of page ${page} changed page ${at}`);
      },
    });
  }

  for (const command of part.all("compare")) {
    check(`compare/one-bit/${command.tag}`, {
      title: `${command.label} finds one differing bit in any byte of the page`,
      uses: [command],
      covers: ["status/compare"],
      async run(bench) {
        const { chip, array, space } = bench;
        const page = space.page();
        const held = array.pattern(page);
        const write = (byte: number, value: number): Step =>
          chip.frames.of(part.command("buffer-write", command.buffer), { byte, data: Uint8Array.of(value) });
        await prepare(bench, command, { page });
        for (let byte = 0; byte < geometry.pageSize; byte++) {
          const flipped = write(byte, held[byte] ^ (1 << (byte % 8)));
          await chip.run([flipped, ...chip.frames.untilDone(command, { page }), write(byte, held[byte])]);
          expectThat(await chip.flag("compare"), `${command.label} missed bit ${byte % 8} of byte ${byte}`);
        }
        await chip.send(command, { page });
        expectThat(!(await chip.flag("compare")), `${command.label} reported a difference in equal data`);
      },
    });
  }

  check("compare/result-stays", {
    title: "COMP keeps the latest result through other commands",
    covers: ["status/compare"],
    async run(bench) {
      const compare = part.command("compare");
      for (const command of commandsFor(part, "status-read", "transfer", "erase-program", "program", "page-erase")) {
        await prepare(bench, compare);
        await bench.chip.send(command, (await prepare(bench, command)).fields);
        expectThat(await bench.chip.flag("compare"), `COMP was cleared by ${command.label} or its set-up`);
      }
    },
  });
};
