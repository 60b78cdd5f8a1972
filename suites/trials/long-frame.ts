import type { StepResult } from "../../rigs/rig";
import type { Command } from "../../specs/command";
import type { Bench } from "../harness/case";
import { frameOf, oneCommandFor, prepare } from "./prepare";

const STREAM_BYTES = 240;

export const FRAME_TOO_SHORT = "The frame may have ended before the operation did.";

/**
 * Starts an operation and keeps one read going, slowly, until after it must have ended. An erase is the easiest to
 * catch, and a rig that cannot make a frame last that long gets a program.
 */
export async function readThroughOperation(
  bench: Bench,
  read: Command,
): Promise<{ during: StepResult; outlasted: boolean }> {
  const { chip } = bench;
  const { minClockHz, longestReceive } = chip.guard.capabilities;
  const plans = oneCommandFor(chip.part, "page-erase", "program").map((operation) => {
    const lastsUs = 1.5 * chip.part.busyDuration(operation).longestUs;
    const clockHz = Math.max(minClockHz, Math.floor((STREAM_BYTES * 8e6) / lastsUs));
    return { operation, clockHz, bytes: 2 * Math.ceil((lastsUs * clockHz) / 16e6) };
  });
  const { operation, clockHz, bytes } = plans.find((plan) => plan.bytes <= longestReceive) ?? plans[plans.length - 1];
  const receive = Math.min(bytes, longestReceive & ~1);
  const start = frameOf(bench, await prepare(bench, operation));
  const stream = chip.frames.of(read, { receive, clockHz });

  const [, during, after] = await chip.run([start, stream, chip.frames.status(), chip.frames.waitFor(operation)]);

  const wasSlowEnough = during.clockHz !== undefined && during.clockHz <= clockHz;
  return { during, outlasted: receive === bytes && wasSlowEnough && !chip.showsBusy(after) };
}
