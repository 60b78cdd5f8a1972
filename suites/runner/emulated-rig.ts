import { VirtualClock } from "../../rigs/emulator/clock";
import { Emulator } from "../../rigs/emulator/emulator";
import { EmulatorRig } from "../../rigs/emulator/emulator-rig";
import { injectFaults } from "../../rigs/faults";
import { InputError } from "../../specs/input/input-error";
import type { RunOptions } from "./options";
import type { Target } from "./targets";

/** A used chip, full of data, so that the cases meet on the emulator what they will meet on a bench. */
export function emulatedRig({ part, geometry }: Target, { seed, faults = [], emulator }: RunOptions): EmulatorRig {
  const clock = new VirtualClock();
  const chip = new Emulator({ seed, image: "random", ...emulator, part, pageSize: geometry.pageSize, clock });
  injectFaults(chip, faults);
  return new EmulatorRig(chip, clock);
}

/** The targets that can have the faults. A part that was named must be able to. */
export function targetsWithFaults(targets: Target[], options: RunOptions): Target[] {
  if (!options.faults?.length) return targets;
  let refusal: InputError | undefined;
  const able = targets.filter(({ part }) => {
    try {
      injectFaults(new Emulator({ part }), options.faults ?? []);
      return true;
    } catch (error) {
      if (!(error instanceof InputError) || options.parts.length > 0) throw error;
      refusal = error;
      return false;
    }
  });
  if (able.length === 0 && refusal) throw refusal;
  return able;
}
