import { delay } from "../../rigs/driver/frames";
import { NO_DATA } from "../../rigs/rig";
import { lastPageOf } from "../../specs/geometry";
import type { Bench, Topic } from "../harness/case";
import { expectBytes } from "../harness/mismatch";
import { expectRequirement, expectThat, inconclusiveUnless } from "../harness/outcomes";
import { nameFlags, NOT_CAUGHT_BUSY, resume, resumeSteps, suspend, suspendFlags } from "../trials/interruption";
import { commandsFor, frameOf, hasTrial, prepare } from "../trials/prepare";
import { expectEpeClear } from "../trials/refusal";
import { expectReaction, gapBetween, generously, promptStatus } from "../trials/time-checks";
import type { Trial } from "../trials/trial";

async function expectFinishes(bench: Bench, trial: Trial, when = "after a suspend and a resume"): Promise<void> {
  await resume(bench, trial);
  const flags = suspendFlags(bench, await bench.chip.status());
  expectRequirement(
    `status/${flags[0]}`,
    flags.length === 0,
    `The status still shows ${nameFlags(flags)} after Resume`,
  );
  await trial.expectDone(NO_DATA, when);
}

export const suspendAndResume: Topic = ({ check, part, geometry }) => {
  const suspendCommand = part.find("suspend");
  if (!suspendCommand) return;
  const resumeCommand = part.command("resume");
  const both = [suspendCommand, resumeCommand];
  const [erase, program] = [part.command("block-erase"), part.command("program")];

  for (const command of part.commands.filter((it) => it.suspendable && hasTrial(it))) {
    check(`suspend/and-resume/${command.tag}`, {
      title: `${command.label} can be suspended, shows it in the status, and finishes after Resume`,
      uses: [...both, command],
      covers: [command.buffer ? `status/ps${command.buffer}` : "status/es"],
      profile: command === erase ? "quick" : "standard",
      async run(bench) {
        const trial = await prepare(bench, command);
        const state = await suspend(bench, trial);
        if (command.operation.includes("erase-program"))
          bench.observe(`${command.tag} suspends as`, nameFlags([state]));
        await expectFinishes(bench, trial);
      },
    });
  }

  for (const command of commandsFor(part, "transfer", "compare", "rewrite").filter((it) => !it.suspendable)) {
    check(`suspend/has-no-effect/${command.tag}`, {
      title: `${command.label} cannot be suspended`,
      uses: [command, suspendCommand],
      covers: ["rule/suspend-not-all"],
      async run(bench) {
        const { chip } = bench;
        const trial = await prepare(bench, command);
        const steps = [frameOf(bench, trial), chip.frames.of(suspendCommand), promptStatus(bench)];
        const [, , during] = await chip.run([...steps, chip.frames.waitFor(command)]);
        const flags = suspendFlags(bench, await chip.status());
        expectThat(flags.length === 0, `Suspend during ${command.label} set ${nameFlags(flags)}`);
        await trial.expectDone(NO_DATA, "with a Suspend meanwhile");
        inconclusiveUnless(chip.showsBusy(during), NOT_CAUGHT_BUSY);
      },
    });
  }

  for (const command of commandsFor(part, "program", "byte-program").filter((it) => it.duringSuspend?.includes("es"))) {
    check(`suspend/guards-sector/${command.tag}`, {
      title: `${command.label} aimed at the sector of a suspended erase is aborted`,
      uses: [command],
      covers: ["rule/suspend-protects-sector", "rule/epe-clear-on-refusal"],
      async run(bench) {
        const erasing = await prepare(bench, erase);
        const trial = await prepare(bench, command, { page: bench.space.page() + geometry.pagesPerBlock });
        await suspend(bench, erasing);
        await bench.chip.attempt(command, trial.fields);
        await expectEpeClear(bench, command, "in the sector of a suspended erase");
        await expectFinishes(bench, erasing);
        await trial.expectIgnored(NO_DATA, "in the sector of a suspended erase");
      },
    });
  }

  check("suspend/read-leaves-sector", {
    title: "A continuous read gives true data again once it leaves the suspended sector",
    uses: [part.command("array-read")],
    covers: ["rule/suspend-keeps-other-sectors"],
    async run(bench) {
      const { chip, array, space } = bench;
      const sector = space.sectors.slice(0, 2).findLast(({ registerMask }) => registerMask === 0xff) ?? space.sector();
      const [next] = (await array.hold((lastPageOf(sector) + 1) % geometry.pages)).values();
      const trial = await prepare(bench, erase, { page: space.page(sector) });
      await suspend(bench, trial);
      const read = await chip.send("array-read", {
        page: lastPageOf(sector),
        byte: geometry.pageSize - 8,
        receive: 24,
      });
      await expectFinishes(bench, trial);
      expectBytes(
        read.subarray(8),
        next.subarray(0, 16),
        `A read gave wrong data after suspended sector ${sector.name}`,
      );
    },
  });

  check("suspend/nested", {
    title: "A program within an erase suspend can be suspended too, and resumes first",
    uses: both,
    covers: ["rule/suspend-nested", "rule/suspend-table"],
    async run(bench) {
      const { chip, space } = bench;
      const erasing = await prepare(bench, erase);
      const programming = await prepare(bench, program, { page: space.page(space.sector(1)) });
      await suspend(bench, erasing);
      await suspend(bench, programming, { already: ["es"] });

      await resume(bench, erasing);

      const flags = suspendFlags(bench, await chip.status());
      expectThat(flags.join() === "es", `After the first Resume the status shows ${nameFlags(flags)}, not ES alone`);
      await programming.expectDone(NO_DATA, "resumed within an erase suspend");
      await expectFinishes(bench, erasing, "after a nested suspend");
    },
  });

  check("suspend/again", {
    title: "A resumed erase can be suspended again",
    uses: both,
    covers: ["rule/suspend-again"],
    async run(bench) {
      const trial = await prepare(bench, erase);
      await suspend(bench, trial);
      await suspend(bench, trial, { start: resumeSteps(bench) });
      await expectFinishes(bench, trial, "after two suspends");
    },
  });

  check("suspend/extra-bytes", {
    title: "Bytes after the opcodes of Suspend and Resume make no difference",
    uses: both,
    covers: ["rule/extra-bytes-ignored"],
    async run(bench) {
      const { chip } = bench;
      const [padded, paddedResume] = both.map((command) => chip.frames.of(command, { data: Uint8Array.of(0, 0) }));
      const trial = await prepare(bench, erase);
      await suspend(bench, trial, { frame: padded });
      await chip.run([paddedResume, generously(bench, "tRES-erase"), chip.frames.waitFor(erase)]);
      expectThat(!(await chip.flag("es")), "Resume with extra bytes was ignored");
      await trial.expectDone(NO_DATA, "after a suspend and a resume with extra bytes");
    },
  });

  for (const [kind, command] of Object.entries({ erase, program })) {
    check(`timing/tSUSP-${kind}`, {
      title: `${command.label} is suspended within tSUSP`,
      uses: [suspendCommand],
      covers: [`parameter/tSUSP-${kind}`],
      async run(bench) {
        const { chip } = bench;
        const trial = await prepare(bench, command);
        const steps = [frameOf(bench, trial), chip.frames.of(suspendCommand), chip.frames.waitFor(command)];
        const [, , { wait }] = await chip.run(steps);
        const suspended = suspendFlags(bench, await chip.status()).length > 0;
        // Suspended or finished, the chip has to be ready within the limit.
        const isLate = (wait?.busy.atLeastUs ?? 0) > (part.limits(`tSUSP-${kind}`).max ?? Infinity);
        const ended = `${command.label} had ended before it could be suspended.`;
        inconclusiveUnless((suspended || isLate) && wait !== undefined, ended);
        bench.expectWithin(`tSUSP-${kind}`, suspendCommand, [wait.busy]);
      },
    });

    check(`timing/tRES-${kind}`, {
      title: `${command.label} is running again within tRES of Resume`,
      uses: [resumeCommand],
      covers: [`parameter/tRES-${kind}`],
      run: (bench) =>
        expectReaction(
          bench,
          `tRES-${kind}`,
          { of: resumeCommand.tag, complaint: "It was still suspended" },
          async (us) => {
            const { chip } = bench;
            await suspend(bench, await prepare(bench, command));
            const [resumed, pause] = resumeSteps(bench);
            const [sent, , status] = await chip.run([
              resumed,
              delay(us),
              promptStatus(bench),
              pause,
              chip.frames.waitFor(command),
            ]);
            return { reacted: suspendFlags(bench, status.data).length === 0, gap: gapBetween(sent, status) };
          },
        ),
    });
  }
};
