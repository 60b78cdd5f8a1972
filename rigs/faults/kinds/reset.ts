/** The RESET pin and Software Reset. */
import type { Die } from "../../emulator/die";
import type { Fault } from "../fault";
import { ignore, serve, wrap } from "../hooks";

/** Runs `action` with the sequencer deaf to an abort. */
function withoutAbort(die: Die, action: () => void): void {
  const { abort } = die.sequencer;
  die.sequencer.abort = () => false;
  action();
  die.sequencer.abort = abort;
}

function* pinFaults(): Iterable<Fault> {
  const fault = (what: string, description: string, inject: Fault["inject"], broken = "rule/reset-pin"): Fault => ({
    name: `reset/${what}`,
    description,
    breaks: [broken],
    needs: ["reset"],
    inject,
  });
  const sparing = (when: (die: Die) => boolean) => (die: Die) =>
    wrap(die.pins, "setReset", (set, high) => (when(die) ? withoutAbort(die, () => set(high)) : set(high)));
  yield fault("ignored", "The RESET pin does nothing.", (die) => wrap(die.pins, "setReset", () => {}));
  yield fault(
    "lets-erase-run",
    "RESET does not end an erase.",
    sparing(({ sequencer }) => sequencer.running?.command.buffer === undefined),
  );
  yield fault(
    "lets-program-run",
    "RESET does not end a program.",
    sparing(({ sequencer }) => sequencer.running?.command.buffer !== undefined),
  );
  yield fault("does-not-hold", "The chip obeys commands while RESET is low.", (die) =>
    Object.defineProperty(die.pins, "inReset", { value: false }),
  );
  const keepsSuspend = sparing(({ sequencer }) => sequencer.suspended.length > 0);
  yield fault("pin-keeps-suspend", "RESET leaves an operation suspended.", keepsSuspend, "rule/reset-ends-suspend");
}

export function* resetFaults(): Iterable<Fault> {
  yield* pinFaults();
  const fault = (what: string, description: string, broken: string, inject: Fault["inject"]): Fault => ({
    name: `reset/${what}`,
    description,
    breaks: [broken],
    inject,
  });
  const [settings, suspend] = ["rule/reset-keeps-settings", "rule/reset-ends-suspend"];
  const onReset = (die: Die, effect: () => void): void =>
    serve(die, "reset", (open, request) => (effect(), open(request)));
  yield fault("command-lets-erase-run", "Software Reset does not end an erase.", "command/reset", (die) =>
    ignore(die, "reset", () => die.sequencer.running?.command.operation.endsWith("-erase") === true),
  );
  yield fault("command-lets-program-run", "Software Reset does not end a program.", "command/reset", (die) =>
    ignore(die, "reset", () => die.sequencer.running?.command.buffer !== undefined),
  );
  yield fault("clears-protection-register", "Software Reset clears the protection register.", settings, (die) =>
    onReset(die, () => die.registers.protection.fill(0)),
  );
  yield {
    ...fault("clears-lockdown", "Software Reset unlocks every sector.", settings, (die) =>
      onReset(die, () => die.registers.lockdown.fill(0)),
    ),
    needs: ["irreversible"],
  };
  yield {
    ...fault("clears-page-size", "Software Reset brings back the standard page size.", settings, (die) =>
      onReset(die, () => die.usePageSize((die.registers.binaryPages = false))),
    ),
    pageFormat: "binary",
  };
  yield fault("clears-qe", "Software Reset clears QE.", "rule/qe-nonvolatile", (die) =>
    onReset(die, () => (die.registers.quadEnabled = false)),
  );
  yield fault("spoils-block", "A reset during a suspend spoils the whole block around the page.", suspend, (die) =>
    onReset(die, () => {
      for (const { job } of die.sequencer.suspended)
        if (job.extent) die.array.spoil(die.geometry.blockOf(job.extent.firstPage));
    }),
  );
}
