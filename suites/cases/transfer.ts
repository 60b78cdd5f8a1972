import { inBatches } from "../../rigs/driver/driver";
import type { Step } from "../../rigs/rig";
import type { Command } from "../../specs/command";
import type { Bench, Topic } from "../harness/case";
import { expectThat } from "../harness/outcomes";
import { addressBits, basicUse, dontCareBits, keepsBuffers } from "../trials/common-checks";
import { commandsFor, expectWorks, prepare } from "../trials/prepare";

const STREAM_HZ = 1e6;

/** Status reads that outlast a short command, which spares a slow link the round trip of a wait. */
function statusesFor({ chip: { frames, guard, part } }: Bench, command: Command): Step {
  const { minClockHz, maxClockHz, longestReceive } = guard.capabilities;
  const clockHz = Math.max(minClockHz, STREAM_HZ);
  const receive = Math.ceil((part.busyDuration(command).longestUs * clockHz) / 8e6) + 1;
  // A clock that cannot be set is not known either.
  return receive <= longestReceive && clockHz < maxClockHz
    ? frames.status({ receive, clockHz })
    : frames.waitFor(command);
}

/** Compares a page with a buffer that differs in one bit, for each byte in turn. Returns the status after each. */
async function compareEachByte(bench: Bench, command: Command, page: number, waiting: Step): Promise<Uint8Array[]> {
  const { frames, part } = bench.chip;
  const held = bench.array.pattern(page);
  const write = (byte: number, value: number): Step =>
    frames.of(part.command("buffer-write", command.buffer), { byte, data: Uint8Array.of(value) });
  await prepare(bench, command, { page });
  const statuses: Uint8Array[] = [];
  for (const bytes of inBatches([...held.keys()])) {
    const look = frames.status();
    const steps = bytes.flatMap((byte) => [
      write(byte, held[byte] ^ (1 << (byte % 8))),
      frames.of(command, { page }),
      waiting,
      look,
      write(byte, held[byte]),
    ]);
    const results = await bench.chip.run([...steps, frames.waitFor(command)]);
    statuses.push(...results.filter((_, at) => steps[at] === look).map(({ data }) => data));
  }
  return statuses;
}

export const transfer: Topic = (subject) => {
  const { check, part } = subject;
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
        const { chip, space } = bench;
        const page = space.page();
        let statuses = await compareEachByte(bench, command, page, statusesFor(bench, command));
        if (!statuses.every((status) => part.status.isSet("ready", status)))
          statuses = await compareEachByte(bench, command, page, chip.frames.waitFor(command));
        const missed = statuses.findIndex((status) => !part.status.isSet("compare", status));
        expectThat(missed < 0, `${command.label} missed bit ${missed % 8} of byte ${missed}`);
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
