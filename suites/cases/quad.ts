import { isAll, sameBytes } from "../../rigs/bytes";
import { setQuad } from "../../rigs/driver/settle";
import { hexBytes } from "../../specs/notation";
import type { Topic } from "../harness/case";
import { expectThat } from "../harness/outcomes";
import { prepare } from "../trials/prepare";
import { markHalf } from "../trials/protection";
import { expectGuarded } from "../trials/refusal";
import { pulseReset, restartsOf } from "../trials/resets";
import { expectSettingsSurvive } from "../trials/settings";
import { checkBusyTime } from "../trials/time-checks";
import { setWp } from "../trials/wp-pin";

export const quad: Topic = ({ check, part }) => {
  const read = part.find("config-read");
  if (!read) return;
  const [enable, disable] = [part.command("quad-enable"), part.command("quad-disable")];
  const register = part.configuration;
  const fixed = Object.keys(register.fields).filter((id) => register.fields[id].value !== undefined);

  check("quad/configuration", {
    title: "The Configuration Register has its fixed bits, and repeats while CS is low",
    uses: [read],
    covers: ["rule/config-repeats", ...fixed.map((id) => `configuration/${id}`)],
    profile: "quick",
    readOnly: true,
    async run({ chip }) {
      const bytes = await chip.send(read, { receive: 8 });
      const detail = `it reads ${hexBytes(bytes)}`;
      expectThat(
        fixed.every((id) => register.holdsFixed(id, bytes)),
        "The Configuration Register has wrong fixed bits",
        detail,
      );
      expectThat(isAll(bytes, bytes[0]), "The Configuration Register does not repeat", detail);
    },
  });

  check("quad/enable-and-disable", {
    title: "The QE bit follows Quad Enable and Quad Disable",
    uses: [enable, disable],
    covers: ["configuration/qe"],
    profile: "quick",
    async run({ chip }) {
      for (const command of [disable, enable, disable].slice((await chip.quadEnabled()) ? 0 : 1)) {
        await chip.send(command);
        expectThat((await chip.quadEnabled()) === (command === enable), `QE is wrong after ${command.label}`);
      }
    },
  });
  for (const command of [enable, disable]) checkBusyTime(check, command);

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
