import { isErased, joined } from "../../rigs/bytes";
import { powerCycle } from "../../rigs/driver/settle";
import type { Bench, Topic } from "../harness/case";
import { expectBytes } from "../harness/mismatch";
import { skipUnless } from "../harness/outcomes";
import { toMeasurement } from "../harness/timing";
import { expectBuffer, loadFresh, overlaid } from "../trials/buffers";
import { checkBusyTime } from "../trials/time-checks";

const WRAPPED_BYTES = 8;

export const security: Topic = ({ check, part }) => {
  const program = part.find("security-program");
  if (!program) return;
  const { securityUserBytes: userBytes = 0, securityFactoryBytes = 0 } = part.spec.registers ?? {};
  const read = ({ chip }: Bench): Promise<Uint8Array> =>
    chip.send("security-read", { receive: userBytes + securityFactoryBytes });

  check("security/program", {
    title: "The user's half of the Security Register takes its data, wrapping at its end, and the factory's half stays",
    uses: [program, part.command("security-read")],
    covers: ["rule/security-wraps", "rule/security-factory-fixed", "parameter/tOTPP"],
    profile: "quick",
    async run(bench) {
      const { chip, fresh } = bench;
      const before = await read(bench);
      skipUnless(isErased(before.subarray(0, userBytes)), "needs a Security Register that has not been programmed");
      const other = part.buffers.find((buffer) => buffer !== program.buffer);
      const kept = other && (await loadFresh(bench, other));
      const data = fresh(userBytes + WRAPPED_BYTES);

      await chip.send(program, { data });

      const expected = joined([overlaid(before.subarray(0, userBytes), 0, data), before.subarray(userBytes)]);
      expectBytes(await read(bench), expected, `${program.label} left the register wrong`);
      if (kept) await expectBuffer(bench, other, kept, `${program.label} changed buffer ${other}`);
      // The datasheet names two times for this. The longer is the limit, and this one is only recorded.
      const [time] = "tOTPP" in part.spec.parameters ? chip.busyTimes.of(program) : [];
      if (time) bench.measure({ ...toMeasurement(part, "tOTPP", program.tag, time, 1), limit: undefined });
    },
  });

  checkBusyTime(check, program);

  for (const afterPowerCycle of [false, true]) {
    check(`security/only-once${afterPowerCycle ? "/after-power-cycle" : ""}`, {
      title: `A programmed Security Register refuses a second program${afterPowerCycle ? " after a power cycle" : ""}`,
      uses: [program],
      covers: ["rule/security-once", ...(afterPowerCycle ? ["rule/settings-nonvolatile"] : [])],
      needs: afterPowerCycle ? ["power"] : [],
      async run(bench) {
        const { chip, fresh } = bench;
        if (isErased((await read(bench)).subarray(0, userBytes))) await chip.send(program, { data: fresh(userBytes) });
        const before = await read(bench);
        if (afterPowerCycle) await chip.run(powerCycle(chip));

        await chip.attempt(program, { data: fresh(userBytes) });

        expectBytes(await read(bench), before, `A second ${program.label} changed the register`);
      },
    });
  }
};
