import type { Topic } from "../harness/case";
import { expectThat, inconclusiveUnless } from "../harness/outcomes";
import { NOT_CAUGHT_BUSY } from "../trials/interruption";
import { FRAME_TOO_SHORT, readThroughOperation } from "../trials/long-frame";
import { frameOf, prepare } from "../trials/prepare";

export const interrupt: Topic = ({ check, part }) => {
  const erase = part.command("page-erase");
  for (const command of part.all("status-interrupt")) {
    check("interrupt/level", {
      title: `${command.label} shows one level on SO while busy and the other when ready`,
      uses: [command],
      profile: "quick",
      async run(bench) {
        const { frames } = bench.chip;
        const look = frames.of(command, { receive: 2 });
        const start = frameOf(bench, await prepare(bench, erase));

        const [, during, busy, , after] = await bench.chip.run([
          start,
          look,
          frames.status(),
          frames.waitFor(erase),
          look,
        ]);

        inconclusiveUnless(bench.chip.showsBusy(busy), NOT_CAUGHT_BUSY);
        expectThat(during.data[1] !== after.data[1], `${command.label} gave the same level busy and ready`);
        bench.observe("SO when ready", after.data[1] ? "high" : "low");
      },
    });

    check("interrupt/within-frame", {
      title: `One long frame of ${command.label} changes level as an operation ends`,
      uses: [command],
      async run(bench) {
        const { during, outlasted } = await readThroughOperation(bench, command);
        const [, ready] = await bench.chip.send(command, { receive: 2 });
        inconclusiveUnless(during.data[1] !== ready, NOT_CAUGHT_BUSY);
        if (during.data.at(-1) === ready) return;
        inconclusiveUnless(outlasted, FRAME_TOO_SHORT);
        expectThat(false, `${command.label} showed busy to the end of a frame that outlasted the operation`);
      },
    });

    check("interrupt/without-clock", {
      title: `After ${command.label}, SO changes when the erase ends, with the clock stopped`,
      uses: [command],
      needs: ["stopped-clock"],
      async run(bench) {
        const { chip } = bench;
        const { frames } = chip;
        const watching = frames.of(command, { watchUs: 2 * part.busyDuration(erase).longestUs });
        const start = frameOf(bench, await prepare(bench, erase));
        const idle = frames.of(command, { watchUs: 0 });

        const [, { watch }, after, , ready] = await chip.run([
          start,
          watching,
          frames.status(),
          frames.waitFor(erase),
          idle,
        ]);

        const changed = watch?.first !== watch?.last;
        expectThat(!changed || !chip.showsBusy(after), "SO changed while the chip was still busy");
        inconclusiveUnless(watch?.first !== ready.watch?.first, NOT_CAUGHT_BUSY);
        inconclusiveUnless(!chip.showsBusy(after), "The erase outlasted the watch.");
        expectThat(changed, "SO did not change when the erase ended");
      },
    });
  }
};
