import { delay } from "../../rigs/driver/frames";
import { setPin } from "../../rigs/driver/settle";
import { NO_DATA, type Step } from "../../rigs/rig";
import type { Command } from "../../specs/command";
import type { Bench, Case, Subject, Topic } from "../harness/case";
import { expectThat, inconclusiveUnless } from "../harness/outcomes";
import { cutShort, nameFlags, NOT_CAUGHT_BUSY, suspend, suspendFlags } from "../trials/interruption";
import { commandsFor, frameOf, oneCommandFor, prepare } from "../trials/prepare";
import { pulseReset, softwareReset } from "../trials/resets";
import { expectSettingsSurvive } from "../trials/settings";
import { expectReaction, gapBetween, generously } from "../trials/time-checks";

/** The cases that both kinds of reset share. */
function checkReset(
  { check, part }: Subject,
  kind: string,
  name: string,
  base: Partial<Case>,
  reset: (bench: Bench) => Step[],
): void {
  for (const [what, operation] of Object.entries({ erase: "block-erase", program: "erase-program" } as const)) {
    check(`reset/${kind}/ends-${what}`, {
      ...base,
      title: `${name} ends a running ${what}`,
      profile: kind === "software" && what === "erase" ? "quick" : "standard",
      run: async (bench) =>
        expectThat((await cutShort(bench, reset(bench), operation)).ended, `The ${what} went on after ${name}`),
    });
  }

  check(`reset/${kind}/keeps-settings`, {
    ...base,
    title: `${name} keeps the array, the stored registers and the page size`,
    covers: [kind === "software" ? "rule/reset-keeps-settings" : "rule/reset-pin"],
    run: (bench) => expectSettingsSurvive(bench, name, reset(bench)),
  });

  for (const command of part.hasRule("reset-ends-suspend") ? commandsFor(part, "page-erase", "program") : []) {
    check(`reset/${kind}/ends-suspend/${command.tag}`, {
      ...base,
      title: `${name} ends a suspended ${command.label} and spoils no other page`,
      covers: ["rule/reset-ends-suspend"],
      async run(bench) {
        const { chip, array, space } = bench;
        const page = space.page();
        const neighbours = await array.hold(page - 1, page + 1, space.sector().firstPage);
        await suspend(bench, await prepare(bench, command, { page }));

        await chip.run([...reset(bench), chip.frames.waitFor(command)]);

        const flags = suspendFlags(bench, await chip.status());
        expectThat(flags.length === 0, `The status still shows ${nameFlags(flags)} after ${name}`);
        await array.expect(neighbours, (at) => `${name} with page ${page} suspended changed page ${at}`);
        // Cells that were left half way get a whole erase.
        await chip.send("page-erase", { page });
      },
    });
  }
}

function checkPin(subject: Subject): void {
  const { check, part } = subject;
  const base: Partial<Case> = { covers: ["rule/reset-pin"], needs: ["reset"] };
  checkReset(subject, "pin", "a low RESET", base, pulseReset);

  for (const command of oneCommandFor(part, "status-read", "array-read", "erase-program", "page-erase")) {
    check(`reset/pin/holds-idle/${command.tag}`, {
      ...base,
      title: `While RESET is low, ${command.label} is ignored`,
      async run(bench) {
        const trial = await prepare(bench, command, { length: 16 });
        const [low, held, ...release] = pulseReset(bench);
        const [, , sent] = await bench.chip.run([
          low,
          held,
          frameOf(bench, trial),
          bench.chip.frames.pause(command.busy ?? ""),
          ...release,
        ]);
        await trial.expectIgnored(sent.data, "with RESET low");
      },
    });
  }

  check("timing/tRST", {
    title: "A RESET pulse of only tRST ends an erase",
    covers: ["parameter/tRST"],
    needs: ["reset"],
    deliberate: true,
    run: (bench) =>
      expectReaction(bench, "tRST", { of: "RESET", complaint: "The erase went on" }, async (us) => {
        const pulse = [setPin("reset", false), delay(us), setPin("reset", true), generously(bench, "tREC")];
        const { ended, results } = await cutShort(bench, pulse);
        return { reacted: ended, gap: gapBetween(results[0], results[2]) };
      }),
  });

  check("timing/tREC", {
    title: "The chip answers within tREC of RESET rising",
    covers: ["parameter/tREC"],
    needs: ["reset"],
    deliberate: true,
    run: (bench) =>
      expectReaction(bench, "tREC", { of: "RESET", complaint: "The chip did not answer" }, async (us) => {
        const { chip } = bench;
        const [low, held, high, recovery] = pulseReset(bench);
        const [, , risen, , status] = await chip.run([low, held, high, delay(us), chip.frames.status(), recovery]);
        return { reacted: chip.answers(status), gap: gapBetween(risen, status) };
      }),
  });
}

function checkCommand(subject: Subject, command: Command): void {
  const { check, part } = subject;
  const extraByte = Uint8Array.of(0x00);
  checkReset(subject, "software", command.label, { uses: [command] }, softwareReset);

  check("reset/software/extra-bytes", {
    title: `Bytes after the opcode of ${command.label} make no difference`,
    uses: [command],
    covers: ["rule/extra-bytes-ignored"],
    async run(bench) {
      const { ended } = await cutShort(bench, softwareReset(bench, { data: extraByte }));
      expectThat(ended, `The erase went on after ${command.label} with an extra byte`);
    },
  });

  check("reset/software/byte-boundary", {
    title: `${command.label} does nothing if CS rises off a byte boundary`,
    uses: [command],
    covers: ["rule/byte-boundary"],
    needs: ["partial-bytes"],
    async run(bench) {
      const { chip } = bench;
      const erase = part.command("block-erase");
      const trial = await prepare(bench, erase, { thorough: true });
      const cut = softwareReset(bench, { data: extraByte, cutBits: 3 });
      const [, , , status] = await chip.run([
        frameOf(bench, trial),
        ...cut,
        chip.frames.status(),
        chip.frames.waitFor(erase),
      ]);
      await trial.expectDone(NO_DATA, `with a ${command.label} cut 3 bits short`);
      inconclusiveUnless(chip.showsBusy(status), NOT_CAUGHT_BUSY);
    },
  });

  check("timing/tSWRST", {
    title: `${command.label} ends an erase within tSWRST`,
    uses: [command],
    covers: ["parameter/tSWRST"],
    async run(bench) {
      const { frames } = bench.chip;
      const { results } = await cutShort(bench, [frames.of(command), frames.wait(part.duration("tSWRST"))]);
      bench.expectWithin(
        "tSWRST",
        command,
        results.flatMap(({ wait }) => wait?.busy ?? []),
      );
    },
  });
}

export const reset: Topic = (subject) => {
  if (subject.part.hasRule("reset-pin")) checkPin(subject);
  for (const command of subject.part.all("reset")) checkCommand(subject, command);
};
