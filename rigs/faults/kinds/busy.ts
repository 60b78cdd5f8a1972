/** What the chip does, and shows, while an operation runs. */
import { ERASES, PAGE_PROGRAMS } from "../../../specs/command";
import type { Part } from "../../../specs/part";
import type { Die } from "../../emulator/die";
import { commandFault, commandsOf, type Fault } from "../fault";
import { after, damage, garble, ignore, obey, serve, showFlag, wrap } from "../hooks";

function* readyOutputs(): Iterable<Fault> {
  const pin = (what: string, description: string, level: (die: Die, actual: boolean) => boolean): Fault => ({
    name: `busy/pin-${what}`,
    description,
    breaks: ["rule/ready-pin"],
    needs: ["ready"],
    inject: (die) => wrap(die.pins, "readyIsHigh", (isHigh) => level(die, isHigh())),
  });
  yield pin("stuck-high", "RDY/BUSY never falls.", () => true);
  yield pin("stuck-low", "RDY/BUSY never rises.", () => false);
  yield pin(
    "misses-erases",
    "RDY/BUSY stays high during an erase.",
    ({ sequencer: { running } }, actual) => actual || ERASES.some((erase) => erase === running?.command.operation),
  );
  yield {
    name: "busy/ready-needs-clock",
    description: "With the clock stopped on the ready bit, SO never rises.",
    breaks: ["rule/ready-on-stopped-clock"],
    needs: ["stopped-clock"],
    inject: (die) => serve(die, "status-read", (open, request) => ({ ...open(request), level: undefined })),
  };
  yield {
    name: "busy/interrupt-never-fires",
    description: "Active Status Interrupt holds SO at its first level.",
    breaks: ["command/status-interrupt"],
    inject: (die) =>
      serve(die, "status-interrupt", () => {
        const level = die.sequencer.running ? 0 : 1;
        return { output: (into) => void into.fill(level ? 0xff : 0) };
      }),
  };
}

export function* busyFaults(part: Part): Iterable<Fault> {
  yield* readyOutputs();
  const breaks = ["rule/busy-commands"];
  const erase = part.command("block-erase");
  const meanwhile = commandsOf(part, "buffer-read", "buffer-write", "id-read").filter((command) =>
    part.allowsWhileBusy(erase, command),
  );
  for (const command of meanwhile) {
    const inject = (die: Die): void => ignore(die, command, () => die.sequencer.running !== undefined);
    yield commandFault(command, "busy/ignores", "is ignored while the chip is busy", inject, { breaks });
  }
  for (const command of commandsOf(part, ...PAGE_PROGRAMS, ...ERASES)) {
    const windowUs = part.busyDuration(command).typicalUs / 2;
    const isRunning = (die: Die): boolean => die.sequencer.running?.command.id === command.id;
    const shutsOut = (die: Die): void => ignore(die, "buffer-write", () => isRunning(die));
    const hidden = (die: Die): void => showFlag(die, "ready", (ready) => ready || isRunning(die));
    yield commandFault(command, "busy/no-buffer-during", "shuts out buffer writes", shutsOut, { breaks, windowUs });
    yield commandFault(command, "busy/hidden", "shows ready while it runs", hidden, {
      breaks: ["status/ready"],
      windowUs,
    });
  }
  yield {
    name: "busy/write-corrupts-program",
    description: "Writing one buffer while the other is being programmed flips a bit in the page.",
    breaks,
    inject: (die) =>
      after(die, "buffer-write", () => {
        const { running } = die.sequencer;
        if (running?.extent && running.command.buffer) damage(die.buffer(running.command.buffer));
      }),
  };
  yield {
    name: "busy/id-garbled",
    description: "The ID reads wrong while the chip is busy.",
    breaks: [...breaks, "command/id-read"],
    inject: (die) => garble(die, "id-read", (byte, index) => (die.sequencer.running && index === 1 ? byte ^ 1 : byte)),
  };
  for (const command of commandsOf(part, "deep-power-down", "ultra-deep-power-down")) {
    const inject = (die: Die): void => obey(die, command, () => die.sequencer.running !== undefined);
    const rule = ["rule/power-down-ignored-while-busy"];
    yield commandFault(command, "busy/obeys", "is obeyed while the chip is busy", inject, { breaks: rule });
  }
}
