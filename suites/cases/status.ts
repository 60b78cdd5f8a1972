import { sameBytes } from "../../rigs/bytes";
import { RigError, type StepResult } from "../../rigs/rig";
import { hexByte, hexBytes } from "../../specs/notation";
import type { Topic } from "../harness/case";
import { expectRequirement, expectThat, inconclusiveUnless } from "../harness/outcomes";
import { NOT_CAUGHT_BUSY } from "../trials/interruption";
import { frameOf, prepare } from "../trials/prepare";
import { FRAME_TOO_SHORT, readThroughOperation } from "../trials/long-frame";
import { aligned } from "../trials/reads";

const POLLS = 128;

export const status: Topic = ({ check, part }) => {
  const erase = part.command("page-erase");
  const register = part.status;
  const fixed = Object.keys(register.fields).filter((id) => register.fields[id].value !== undefined);
  const expectFixedBits = (readings: Uint8Array[], when: string): void => {
    const odd = readings.find((data) => !fixed.every((id) => register.holdsFixed(id, data)));
    if (odd)
      expectThat(false, `A status of ${hexByte(odd[0])} ${when} has wrong fixed bits`, `it read ${hexBytes(odd)}`);
  };

  check("status/fixed-bits", {
    title: "The fixed status bits have their values in every reading",
    covers: fixed.map((id) => `status/${id}`),
    readOnly: true,
    async run({ chip }) {
      const poll = chip.frames.status();
      const control = chip.frames.of(part.command("page-read"), { receive: 2 });
      const results = await chip.run(Array.from({ length: POLLS }, () => [poll, control]).flat());
      const [polls, controls] = [0, 1].map((side) =>
        results.filter((_, at) => at % 2 === side).map(({ data }) => data),
      );
      if (!chip.guard.capabilities.checkedLink && !controls.every((data) => sameBytes(data, controls[0])))
        throw new RigError("Repeated reads of the same bytes differ, so the link is unreliable. Check the wiring.");
      expectFixedBits(polls, "on an idle chip");
    },
  });

  check("status/fixed-bits-while-busy", {
    title: "The fixed status bits have their values from the first moment of an erase",
    covers: fixed.map((id) => `status/${id}`),
    async run(bench) {
      const { frames } = bench.chip;
      const start = frameOf(bench, await prepare(bench, erase));
      const [, first, second] = await bench.chip.run([start, frames.status(), frames.status(), frames.waitFor(erase)]);
      expectFixedBits([first.data, second.data], "during an erase");
      inconclusiveUnless(bench.chip.showsBusy(second), NOT_CAUGHT_BUSY);
    },
  });

  check("status/idle", {
    title: "An idle chip shows ready, with nothing suspended",
    covers: ["status/ready", "status/readyAgain", "status/sle"],
    readOnly: true,
    async run({ chip, observe }) {
      const bytes = await chip.status();
      for (const [id, level] of Object.entries({ ready: true, readyAgain: true, ps1: false, ps2: false, es: false })) {
        const isRight = !(id in register.fields) || register.isSet(id, bytes) === level;
        expectRequirement(
          `status/${id}`,
          isRight,
          `The idle status has a wrong "${part.spec.status[id]?.name}" bit`,
          `it reads ${hexBytes(bytes)}`,
        );
      }
      if ("sle" in register.fields) observe("lockdown", register.isSet("sle", bytes) ? "enabled" : "frozen");
    },
  });

  check("status/busy", {
    title: "The status shows busy until an erase has ended",
    covers: ["status/ready", "status/readyAgain"],
    async run(bench) {
      const { chip } = bench;
      const trial = await prepare(bench, erase);
      const poll = chip.frames.status();
      const [, first, second] = await chip.run([frameOf(bench, trial), poll, poll, chip.frames.waitFor(erase)]);
      await trial.expectDone(first.data, "showed ready, yet");
      inconclusiveUnless(chip.showsBusy(second), NOT_CAUGHT_BUSY);
      const isBusy = chip.showsBusy(first) && !register.isSet("readyAgain", first.data);
      expectThat(isBusy, "The status showed ready during an erase", `it read ${hexBytes(first.data)}`);
    },
  });

  for (const command of part.all("status-read")) {
    check(`status/updates-within-frame/${command.tag}`, {
      title: "One long status frame goes from busy to ready as an operation ends",
      uses: [command],
      covers: ["rule/status-repeats", "rule/status-needs-clock"],
      async run(bench) {
        const { chip } = bench;
        const { during, outlasted } = await readThroughOperation(bench, command);
        const statuses = aligned(bench, command, {}, during.data, (data) => register.holdsFixed("density", data));
        const readings: StepResult[] = [];
        for (let at = 0; at < statuses.length; at += register.length)
          readings.push({ ...during, data: statuses.subarray(at) });
        expectThat(
          readings.every((it) => chip.answers(it)),
          "The status did not repeat for the whole of a long frame",
        );
        const busy = readings.map((it) => chip.showsBusy(it));
        expectThat(
          busy.lastIndexOf(true) < busy.indexOf(false) || !busy.includes(false),
          "The status went back to busy",
        );
        inconclusiveUnless(busy[0], NOT_CAUGHT_BUSY);
        if (busy.includes(false)) return;
        inconclusiveUnless(outlasted, FRAME_TOO_SHORT);
        expectThat(false, "A status frame showed busy to its end, though it outlasted the operation");
      },
    });
  }

  check("status/stopped-clock", {
    title: part.hasRule("ready-on-stopped-clock")
      ? "With the clock stopped on the ready bit, SO rises when the erase ends"
      : "After the clock has stopped in a status frame, clocking on shows ready",
    covers: ["rule/ready-on-stopped-clock", "rule/status-needs-clock"],
    needs: ["stopped-clock"],
    async run(bench) {
      const { chip, observe } = bench;
      const trial = await prepare(bench, erase);
      const watchUs = 2 * part.busyDuration(erase).longestUs;
      const watching = chip.frames.status({ watchUs, receive: 2 * register.length });

      const [, { watch, data }, after] = await chip.run([
        frameOf(bench, trial),
        watching,
        chip.frames.status(),
        chip.frames.waitFor(erase),
      ]);

      inconclusiveUnless(watch?.first === 0, NOT_CAUGHT_BUSY);
      observe("SO with the clock stopped", watch.last ? "follows the ready bit" : "stays low");
      expectThat(
        !watch.last || !chip.showsBusy(after),
        "SO rose with the clock stopped, while the chip was still busy",
      );
      inconclusiveUnless(!chip.showsBusy(after), "The erase outlasted the watch.");
      expectThat(watch.last === 1 || !part.hasRule("ready-on-stopped-clock"), "SO stayed low with the clock stopped");
      expectThat(
        register.isSet("ready", data.subarray(register.length)),
        "The status stayed busy once the clock ran again",
      );
    },
  });

  if (part.hasRule("ready-pin")) {
    for (const command of [erase, part.command("erase-program"), part.command("transfer"), part.command("compare")]) {
      check(`status/ready-pin/${command.tag}`, {
        title: `RDY/BUSY is low during ${command.label} and high after it`,
        covers: ["rule/ready-pin"],
        needs: ["ready"],
        async run(bench) {
          const { frames } = bench.chip;
          const sense = { kind: "sense" } as const;
          const start = frameOf(bench, await prepare(bench, command));
          // The pin may take a moment to fall, which the first status frame allows.
          const steps = [start, frames.status(), sense, frames.status(), frames.waitFor(command), sense];
          const [, , during, busy, , after] = await bench.chip.run(steps);
          expectThat(after.data[0] === 1, "RDY/BUSY was low on a ready chip");
          inconclusiveUnless(bench.chip.showsBusy(busy), NOT_CAUGHT_BUSY);
          expectThat(during.data[0] === 0, `RDY/BUSY was high during ${command.label}`);
        },
      });
    }
  }
};
