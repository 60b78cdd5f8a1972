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
      title: `${command.label} finds one differing bit, in any position and in any part of the page`,
      uses: [command],
      covers: ["status/compare"],
      async run(bench) {
        const { chip, array, space } = bench;
        const page = space.page();
        const write = part.command("buffer-write", command.buffer);
        const last = geometry.pageSize - 1;
        const places = [0, 1, 2, 3, 127, 128, 255, last >> 1, last - 8, last - 7, last - 1, last];
        const held = array.pattern(page);
        await prepare(bench, command, { page });
        for (const [at, byte] of places.filter((it) => it <= last).entries()) {
          for (const flipped of [0, 1 << (at % 8)]) {
            await chip.send(write, { byte, data: Uint8Array.of(held[byte] ^ flipped) });
            await chip.send(command, { page });
            const verdict = flipped ? `missed bit ${at % 8} of byte ${byte}` : "reported a difference in equal data";
            expectThat((await chip.flag("compare")) === (flipped !== 0), `${command.label} ${verdict}`);
          }
          await chip.send(write, { byte, data: Uint8Array.of(held[byte]) });
        }
      },
    });
  }
};
