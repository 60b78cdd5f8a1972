import { delay } from "../../rigs/driver/frames";
import { powerCycle, powerOffAndOn } from "../../rigs/driver/settle";
import { isErased } from "../../rigs/bytes";
import type { Topic } from "../harness/case";
import { expectThat } from "../harness/outcomes";
import { commandsFor, expectWorks } from "../trials/prepare";
import { enableProtection, markHalf, skipIfWpIsTiedLow } from "../trials/protection";
import { expectGuarded } from "../trials/refusal";
import { expectSettingsSurvive } from "../trials/settings";
import { fallAsleep } from "../trials/sleep";
import { expectReaction, gapBetween, generously } from "../trials/time-checks";

export const powerUp: Topic = ({ check, part }) => {
  check("power-up/keeps-data", {
    title: "The array and the non-volatile registers survive a power cycle",
    covers: ["rule/settings-nonvolatile", "rule/cells-hold-data"],
    needs: ["power"],
    run: (bench) => expectSettingsSurvive(bench, "a power cycle", powerCycle(bench.chip)),
  });

  check("power-up/first-program", {
    title: "The first program after a power cycle works",
    covers: ["rule/standby-after-power-up"],
    uses: [part.command("erase-program")],
    needs: ["power"],
    async run(bench) {
      await bench.array.fill(bench.space.page());
      await bench.chip.run(powerCycle(bench.chip));
      await expectWorks(bench, part.command("erase-program"), {}, "after a power cycle");
    },
  });

  for (const mode of commandsFor(part, "deep-power-down", "ultra-deep-power-down")) {
    check(`power-up/in-standby/${mode.tag}`, {
      title: `A power cycle after ${mode.label} leaves the chip in standby`,
      covers: ["rule/standby-after-power-up"],
      needs: ["power"],
      async run(bench) {
        const { chip } = bench;
        const results = await chip.run([...fallAsleep(bench, mode), ...powerCycle(chip), chip.frames.status()]);
        expectThat(chip.answers(results[results.length - 1]), "The chip did not answer after a power cycle");
      },
    });
  }

  if (part.hasRule("protection-off-at-power-up")) {
    check("power-up/protection-off", {
      title: "A power cycle turns software protection off",
      covers: ["rule/protection-off-at-power-up"],
      needs: ["power"],
      async run(bench) {
        const { guarded } = await markHalf(bench);
        await enableProtection(bench);
        await bench.chip.run(powerCycle(bench.chip));
        expectThat(!(await bench.chip.flag("protect")), "PROTECT is still set after a power cycle");
        await expectGuarded(bench, [guarded], () => false, { when: "after a power cycle" });
      },
    });
  }

  check("timing/tVCSL", {
    title: "The chip answers within tVCSL of power-up",
    covers: ["parameter/tVCSL"],
    needs: ["power"],
    deliberate: true,
    run: (bench) =>
      expectReaction(bench, "tVCSL", { of: "power-up", complaint: "The chip did not answer" }, async (us) => {
        const { chip } = bench;
        const steps = [...powerOffAndOn(chip), delay(us), chip.frames.status()];
        const results = await chip.run([...steps, generously(bench, "tVCSL"), generously(bench, "tPUW")]);
        const [on, , status] = results.slice(steps.length - 3);
        return { reacted: chip.answers(status), gap: gapBetween(on, status) };
      }),
  });

  if ("tPUW" in part.spec.parameters) {
    check("timing/tPUW", {
      title: "An erase works within tPUW of power-up",
      covers: ["parameter/tPUW"],
      needs: ["power"],
      deliberate: true,
      run: (bench) =>
        expectReaction(bench, "tPUW", { of: "power-up", complaint: "An erase was lost" }, async (us) => {
          const { chip, array, space } = bench;
          const [page, erase] = [space.page(), part.command("page-erase")];
          await array.fill(page);
          const steps = [...powerOffAndOn(chip), delay(us), chip.frames.of(erase, { page })];
          const results = await chip.run([...steps, generously(bench, "tPUW"), chip.frames.waitFor(erase)]);
          const [on, , sent] = results.slice(steps.length - 3);
          const [data] = (await array.read([page])).values();
          return { reacted: isErased(data), gap: gapBetween(on, sent) };
        }),
    });
  }

  if ("tPWD" in part.spec.parameters) {
    check("timing/tPWD", {
      title: "A supply that is off for only tPWD resets the chip",
      covers: ["parameter/tPWD"],
      needs: ["power"],
      deliberate: true,
      run: (bench) =>
        expectReaction(bench, "tPWD", { of: "power-down", complaint: "Protection stayed on" }, async (us) => {
          skipIfWpIsTiedLow(bench);
          await enableProtection(bench);
          const settling = [generously(bench, "tVCSL"), generously(bench, "tPUW")];
          const [off, , on] = await bench.chip.run([
            { kind: "power", on: false },
            delay(us),
            { kind: "power", on: true },
            ...settling,
          ]);
          return { reacted: !(await bench.chip.flag("protect")), gap: gapBetween(off, on) };
        }),
    });
  }
};
