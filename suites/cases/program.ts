import { NO_DATA } from "../../rigs/rig";
import { PAGE_PROGRAMS } from "../../specs/command";
import type { Topic } from "../harness/case";
import { expectBuffer, loadFresh, overlaid } from "../trials/buffers";
import {
  addressBits,
  basicUse,
  dontCareBits,
  edgePages,
  expectOnlyExtentChanges,
  keepsBuffers,
  wrapsAround,
} from "../trials/common-checks";
import { commandsFor, expectWorks, prepare } from "../trials/prepare";
import { expectEpeClear } from "../trials/refusal";

const SOME = { byte: 5, length: 10 };

export const program: Topic = (subject) => {
  const { check, part } = subject;
  const rulesOfData = {
    "write-erase-program": ["rule/program-whole-buffer", "rule/buffer-write-wraps"],
    "byte-program": ["rule/byte-program-only-sent", "rule/byte-program-only-sent"],
    rewrite: part.hasRule("read-modify-write") ? ["rule/read-modify-write", "rule/read-modify-write"] : [],
  };

  for (const command of commandsFor(part, ...PAGE_PROGRAMS)) {
    const { tag, label, operation } = command;
    check(`program/data/${tag}`, {
      ...basicUse(command, ["status/epe"]),
      async run(bench) {
        await expectWorks(bench, command);
        await expectEpeClear(bench, command, "succeeded, yet");
      },
    });
    check(`program/address-bits/${tag}`, addressBits(subject, command));
    check(`program/dont-care/${tag}`, dontCareBits(command));
    check(`program/keeps-buffers/${tag}`, keepsBuffers(command));
    check(`program/keeps-neighbours/${tag}`, {
      title: `${label} changes its own page and no other`,
      uses: [command],
      async run(bench) {
        for (const page of [bench.space.page(), ...edgePages(bench)])
          await expectOnlyExtentChanges(bench, command, page);
      },
    });

    const [partRule, wrapRule] = rulesOfData[operation as keyof typeof rulesOfData] ?? [];
    if (!partRule) continue;
    check(`program/part-of-page/${tag}`, {
      title: `${label} with a few bytes leaves the rest of the page as the datasheet says`,
      uses: [command],
      covers: [partRule],
      run: (bench) => expectWorks(bench, command, SOME, `with ${SOME.length} bytes`),
    });
    check(`program/wraps/${tag}`, wrapsAround(command, wrapRule));
  }

  for (const command of commandsFor(part, "erase-program", "program")) {
    check(`program/whole-buffer/${command.tag}`, {
      title: `${command.label} stores the whole buffer, with the bytes left there before an erase`,
      uses: [command],
      covers: ["rule/program-whole-buffer"],
      async run(bench) {
        const { chip, array, space, fresh } = bench;
        const page = space.page();
        const old = await loadFresh(bench, command.buffer);
        const data = fresh(SOME.length);
        await chip.send("page-erase", { page });
        await chip.send(part.command("buffer-write", command.buffer), { byte: SOME.byte, data });

        await chip.send(command, { page });

        const expected = new Map([[page, overlaid(old, SOME.byte, data)]]);
        await array.expect(expected, () => `${command.label} did not store the whole buffer in page ${page}`);
      },
    });
  }

  for (const command of part.all("byte-program")) {
    check(`program/keeps-earlier-bytes/${command.tag}`, {
      title: `${command.label} adds bytes to a page and keeps those programmed before`,
      uses: [command],
      covers: ["rule/byte-program-only-sent"],
      async run({ chip, array, space, fresh }) {
        const page = space.page();
        let [expected] = (await array.blank(page)).values();
        for (const [byte, data] of [[40, fresh(SOME.length)] as const, [SOME.byte, Uint8Array.of(0x5a)] as const]) {
          await chip.send(command, { page, byte, data });
          expected = overlaid(expected, byte, data);
        }
        await array.expect(new Map([[page, expected]]), () => `Two uses of ${command.label} left page ${page} wrong`);
      },
    });
  }

  for (const command of part.all("write-erase-program")) {
    check(`program/through-buffer/${command.tag}`, {
      title: `${command.label} leaves its data in its buffer`,
      uses: [command],
      async run(bench) {
        const { fields } = await prepare(bench, command, SOME);
        const before = await bench.chip.readBuffer(command.buffer ?? 1);
        await bench.chip.send(command, fields);
        const expected = overlaid(before, SOME.byte, fields.data ?? NO_DATA);
        await expectBuffer(bench, command.buffer, expected, `${command.label} left its buffer wrong`);
      },
    });
  }

  for (const command of part.all("rewrite")) {
    check(`program/rewrite-in-place/${command.tag}`, {
      title: `${command.label} without data keeps the page and leaves a copy in the buffer`,
      uses: [command],
      covers: ["rule/rewrite-fills-buffer"],
      run: (bench) => expectWorks(bench, command, { length: 0 }),
    });
  }
};
