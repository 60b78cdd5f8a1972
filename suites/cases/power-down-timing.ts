import { delay } from "../../rigs/driver/frames";
import { between, NO_DATA } from "../../rigs/rig";
import type { Command } from "../../specs/command";
import type { Subject, Topic } from "../harness/case";
import { expectThat, skipUnless } from "../harness/outcomes";
import { commandsFor } from "../trials/prepare";
import { briefWakeFrame, doubtIfHeld, entryTime, exitTime, fallAsleep, wakeFrame, wakeUp } from "../trials/sleep";
import { expectReaction, gapBetween, generously, promptStatus } from "../trials/time-checks";

function checkTimes({ check, part }: Subject, mode: Command): void {
  const wake = mode.operation === "deep-power-down" ? [part.command("wake")] : [];
  const errata = Object.keys(part.spec.errata).filter((id) => part.spec.errata[id].parameter === exitTime(mode));
  const readOnly = mode.risk === "read";

  check(`timing/${entryTime(mode)}`, {
    title: `The chip is asleep within ${entryTime(mode)} of ${mode.label}`,
    uses: [mode],
    covers: [`parameter/${entryTime(mode)}`],
    readOnly,
    deliberate: true,
    run: (bench) =>
      expectReaction(bench, entryTime(mode), { of: mode.tag, complaint: "The chip still answered" }, async (us) => {
        const { chip } = bench;
        const frame = promptStatus(bench);
        const [sent, , status] = await chip.run([chip.frames.of(mode), delay(us), frame, ...wakeUp(bench, mode)]);
        if (chip.answers(status)) doubtIfHeld(bench, mode, frame, status);
        return { reacted: !chip.answers(status), gap: gapBetween(sent, status) };
      }),
  });

  check(`timing/${entryTime(mode)}/wakes`, {
    title: `The chip can be woken again once ${entryTime(mode)} has passed`,
    uses: [mode, ...wake],
    covers: [`parameter/${entryTime(mode)}`],
    readOnly,
    async run(bench) {
      const { chip } = bench;
      const { max: limitUs } = part.limits(entryTime(mode));
      skipUnless(limitUs !== undefined, `needs a datasheet that limits ${entryTime(mode)}`);
      const steps = [chip.frames.of(mode), delay(limitUs), briefWakeFrame(bench, mode)];
      const [, , , , status] = await chip.run([...steps, generously(bench, exitTime(mode)), chip.frames.status()]);
      expectThat(chip.answers(status), `The chip missed a wake-up that came ${entryTime(mode)} after ${mode.label}`);
    },
  });

  check(`timing/${exitTime(mode)}`, {
    title: `The chip answers within ${exitTime(mode)} of being woken from ${mode.label}`,
    uses: [...wake, mode],
    covers: [`parameter/${exitTime(mode)}`, ...errata.map((id) => `erratum/${id}`)],
    readOnly,
    deliberate: true,
    run: (bench) =>
      expectReaction(bench, exitTime(mode), { of: mode.tag, complaint: "The chip did not answer" }, async (us) => {
        const { chip } = bench;
        const steps = [...fallAsleep(bench, mode), wakeFrame(bench, mode), delay(us), chip.frames.status()];
        const [, , woken, , status] = await chip.run([...steps, generously(bench, exitTime(mode))]);
        return { reacted: chip.answers(status), gap: gapBetween(woken, status) };
      }),
  });
}

export const powerDownTiming: Topic = (subject) => {
  const { check, part } = subject;
  for (const mode of commandsFor(part, "deep-power-down", "ultra-deep-power-down")) checkTimes(subject, mode);

  const ultra = part.find("ultra-deep-power-down");
  if (!ultra) return;

  check("timing/tCSLU", {
    title: "A CS pulse of tCSLU, with no clock, ends ultra-deep power-down",
    uses: [ultra],
    covers: ["rule/ultra-deep-exit", ...(part.spec.parameters.tCSLU.instrument ? [] : ["parameter/tCSLU"])],
    needs: ["stopped-clock"],
    run: (bench) =>
      expectReaction(bench, "tCSLU", { of: "CS", complaint: "The chip slept on" }, async (holdUs) => {
        const { chip } = bench;
        const pulse = { ...chip.frames.status(), send: NO_DATA, receive: 0, holdUs };
        const steps = [...fallAsleep(bench, ultra), pulse, generously(bench, "tXUDPD"), chip.frames.status()];
        const [, , { start, end }, , status] = await chip.run([...steps, ...wakeUp(bench, ultra)]);
        return { reacted: chip.answers(status), gap: between(start, end) };
      }),
  });

  if (!part.hasRule("ultra-deep-exit-by-hold")) return;
  check("power-down/ultra-deep/exit-by-hold", {
    title: "With CS held low for tXUDPD, the command that follows in the same frame is obeyed",
    uses: [ultra],
    covers: ["rule/ultra-deep-exit-by-hold"],
    needs: ["stopped-clock"],
    async run(bench) {
      const { chip } = bench;
      const held = chip.frames.status({ holdUs: 2 * part.duration("tXUDPD").longestUs });
      const [, , status] = await chip.run([...fallAsleep(bench, ultra), held, generously(bench, "tXUDPD")]);
      expectThat(chip.answers(status), "The chip ignored a status read after CS had been low for twice tXUDPD");
    },
  });
};
