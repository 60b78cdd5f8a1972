import { NO_DATA } from "../../rigs/rig";
import { formatHz } from "../../specs/notation";
import type { Topic } from "../harness/case";
import { inconclusiveUnless, skipUnless } from "../harness/outcomes";
import { commandsFor, expectWorks, frameOf, oneCommandFor, prepare } from "../trials/prepare";

/** A rig's dividers seldom hit a limit exactly. */
const NEAR_ENOUGH = 0.95;

export const bus: Topic = ({ check, part }) => {
  const reads = commandsFor(part, "array-read", "page-read", "buffer-read", "status-read", "id-read");
  const writes = oneCommandFor(part, "erase-program", "write-erase-program", "page-erase", "transfer");
  const mode3 = [...reads, ...part.all("buffer-write"), ...writes];

  for (const command of mode3) {
    check(`bus/mode-3/${command.tag}`, {
      title: `${command.label} works in SPI mode 3`,
      uses: [command],
      covers: ["rule/spi-modes", ...(command.legacy ? ["rule/legacy-read-lag"] : [])],
      needs: ["mode-3"],
      run: (bench) => expectWorks(bench, command, { mode: 3 }, "in mode 3"),
    });
  }

  for (const command of [...reads, ...part.all("buffer-write")]) {
    const clockHz = part.topClockHz(command);
    check(`bus/top-clock/${command.tag}`, {
      title: `${command.label} works at ${formatHz(clockHz)}`,
      uses: [command],
      covers: [`parameter/${command.clock}`],
      async run(bench) {
        const { chip } = bench;
        skipUnless(
          chip.guard.capabilities.maxClockHz >= NEAR_ENOUGH * clockHz,
          `needs a clock of ${formatHz(clockHz)}`,
        );
        const trial = await prepare(bench, command, { clockHz });

        const [{ data, clockHz: usedHz = 0 }] = await chip.run([frameOf(bench, trial)]);

        await trial.expectDone(data, `at ${formatHz(usedHz || clockHz)}`);
        bench.measure({
          parameter: command.clock,
          of: command.tag,
          unit: "Hz",
          atLeast: usedHz,
          limit: clockHz,
          samples: 1,
        });
        inconclusiveUnless(
          usedHz >= NEAR_ENOUGH * clockHz,
          `The rig could not show that it reached ${formatHz(clockHz)}.`,
        );
      },
    });
  }

  for (const command of oneCommandFor(part, "array-read", "page-read", "buffer-read", "status-read")) {
    check(`bus/read-cut-short/${command.tag}`, {
      title: `CS rising in the middle of a byte ends ${command.label}, and the next command is understood`,
      uses: [command],
      covers: ["rule/cs-ends-read"],
      needs: ["partial-bytes"],
      async run(bench) {
        const trial = await prepare(bench, command, { length: 8 });
        for (const cutBits of [1, 4, 7]) {
          const cut = bench.chip.frames.of(command, { ...trial.fields, cutBits, expect: undefined });
          const [, { data }] = await bench.chip.run([cut, frameOf(bench, trial)]);
          await trial.expectDone(data, `after a frame that was cut ${cutBits} bits short`);
        }
      },
    });
  }

  for (const command of commandsFor(part, "byte-program", "rewrite").filter((it) => it.needsByteBoundary)) {
    check(`bus/byte-boundary/${command.tag}`, {
      title: `${command.label} does nothing if CS rises off a byte boundary`,
      uses: [command],
      covers: ["rule/byte-boundary"],
      needs: ["partial-bytes"],
      async run(bench) {
        for (const cutBits of [1, 7]) {
          const trial = await prepare(bench, command, { length: 8, cutBits });
          await bench.chip.attempt(command, trial.fields);
          await trial.expectIgnored(NO_DATA, `cut ${cutBits} bits short`);
        }
        await expectWorks(bench, command, { length: 8 });
      },
    });
  }
};
