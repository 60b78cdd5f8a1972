import type { Fields } from "../../rigs/driver/frames";
import { between, type Step, type StepResult, type Transfer } from "../../rigs/rig";
import type { Command } from "../../specs/command";
import type { Bench } from "../harness/case";
import { inconclusiveUnless } from "../harness/outcomes";
import { generously, promptStatus } from "./time-checks";

/** Enough clocks for a frame to last for tCSLU. */
const PULSE_BYTES = 32;

const isUltra = ({ operation }: Command): boolean => operation === "ultra-deep-power-down";

export const entryTime = (command: Command): string => (isUltra(command) ? "tEUDPD" : "tEDPD");
export const exitTime = (command: Command): string => (isUltra(command) ? "tXUDPD" : "tRDPD");

/** The frame that ends a power-down mode. For ultra-deep power-down any frame will do. */
export function wakeFrame({ chip }: Bench, command: Command, fields?: Fields): Step {
  return isUltra(command)
    ? chip.frames.status({ receive: PULSE_BYTES })
    : chip.frames.of(chip.part.command("wake"), fields);
}

/** The same, over as soon as the datasheet allows. */
export function briefWakeFrame(bench: Bench, command: Command): Step {
  if (!isUltra(command)) return wakeFrame(bench, command);
  const frame = promptStatus(bench);
  return { ...frame, receive: Math.ceil((bench.chip.part.duration("tCSLU").longestUs * frame.clockHz) / 8e6) };
}

export const fallAsleep = (bench: Bench, command: Command, fields?: Fields): Step[] => [
  bench.chip.frames.of(command, fields),
  generously(bench, entryTime(command)),
];

/** Any frame may have begun the exit from ultra-deep power-down already, so that is given time to finish first. */
export function wakeUp(bench: Bench, command: Command, fields?: Fields): Step[] {
  const pause = generously(bench, exitTime(command));
  return [pause, wakeFrame(bench, command, fields), pause];
}

/**
 * For a frame that a sleeping chip obeyed. A part that wakes while CS is held low may obey a frame whose first clock
 * comes late, so there it is a failure only if the rig shows that the clock started at once.
 */
export function doubtIfHeld({ chip }: Bench, mode: Command, frame: Transfer, { start, end }: StepResult): void {
  if (!isUltra(mode) || !chip.part.hasRule("ultra-deep-exit-by-hold")) return;
  const clockedUs = ((frame.send.length + (frame.receive ?? 0)) * 8e6) / frame.clockHz;
  inconclusiveUnless(
    between(start, end).atMostUs - clockedUs < 0.1,
    "The chip answered, but this rig may have held CS low for long enough to wake it.",
  );
}
