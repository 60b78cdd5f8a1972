import { sameBytes } from "../../rigs/bytes";
import { setQuad } from "../../rigs/driver/settle";
import type { Topic } from "../harness/case";
import { expectThat } from "../harness/outcomes";
import { commandsFor, prepare } from "../trials/prepare";
import { markHalf } from "../trials/protection";
import { expectGuarded } from "../trials/refusal";
import { pulseReset, restartsOf } from "../trials/resets";
import { expectSettingsSurvive } from "../trials/settings";
import { checkBusyTime } from "../trials/time-checks";
import { setWp } from "../trials/wp-pin";

export const quad: Topic = ({ check, part }) => {
  if (!part.find("config-read")) return;
  for (const command of commandsFor(part, "quad-enable", "quad-disable")) checkBusyTime(check, command);

  for (const command of part.commands.filter(({ lines }) => lines === 4)) {
    check(`quad/needs-qe/${command.tag}`, {
      title: `${command.label} is ignored while QE is 0`,
      uses: [command],
      covers: ["rule/quad-needs-qe"],
      async run(bench) {
        const { chip } = bench;
        const trial = await prepare(bench, command, { length: 16 });
        // With QE at 0, a low on I/O3 is a reset, so the data keeps WP and RESET high.
        const data = trial.fields.data?.map((byte) => byte | 0xcc);
        await setQuad(chip, false);
        if (!data) return trial.expectIgnored(await chip.send(command, trial.fields), "with QE at 0");
        await chip.send(command, { data });
        const held = (await chip.readBuffer(command.buffer ?? 1)).subarray(0, data.length);
        expectThat(!sameBytes(held, data), `${command.label} with QE at 0 was obeyed`);
      },
    });
  }

  check("quad/disables-wp", {
    title: "While QE is 1, a low WP guards nothing",
    covers: ["rule/qe-disables-pins"],
    needs: ["wp"],
    async run(bench) {
      const { guarded } = await markHalf(bench);
      await setQuad(bench.chip, true);
      const pin = { raise: () => setWp(bench, false), lower: () => setWp(bench, true) };
      await expectGuarded(bench, [guarded], () => false, { ...pin, when: "with WP low and QE at 1" });
    },
  });

  check("quad/disables-reset", {
    title: "While QE is 1, a low RESET does not hold the chip idle",
    covers: ["rule/qe-disables-pins"],
    needs: ["reset"],
    async run(bench) {
      const { chip } = bench;
      await setQuad(chip, true);
      const [low, held, ...release] = pulseReset(bench);
      const [, , status] = await chip.run([low, held, chip.frames.status(), ...release]);
      expectThat(chip.answers(status), "With QE at 1, a low RESET silenced the chip");
    },
  });

  for (const { id, name, needs, steps } of restartsOf(part)) {
    check(`quad/survives-${id}`, {
      title: `QE stays 1 through ${name}`,
      covers: ["rule/qe-nonvolatile"],
      needs,
      async run(bench) {
        await setQuad(bench.chip, true);
        await expectSettingsSurvive(bench, `${name} with QE at 1`, steps(bench));
      },
    });
  }
};
