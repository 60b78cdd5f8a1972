import type { Fields } from "../../rigs/driver/frames";
import { powerCycle, setPin } from "../../rigs/driver/settle";
import type { Step } from "../../rigs/rig";
import type { Part } from "../../specs/part";
import type { Bench } from "../harness/case";
import type { Need } from "../harness/needs";
import { generously } from "./time-checks";

export const pulseReset = (bench: Bench): Step[] => [
  setPin("reset", false),
  generously(bench, "tRST"),
  setPin("reset", true),
  generously(bench, "tREC"),
];

export const softwareReset = (bench: Bench, fields?: Fields): Step[] => [
  bench.chip.frames.of(bench.chip.part.command("reset"), fields),
  generously(bench, "tSWRST"),
];

export interface Restart {
  id: "power-cycle" | "reset";
  name: string;
  needs: Need[];
  steps(bench: Bench): Step[];
}

/** The ways in which a part can be restarted without its RESET pin, which QE disables. */
export function restartsOf(part: Part): Restart[] {
  const cycle: Restart = {
    id: "power-cycle",
    name: "a power cycle",
    needs: ["power"],
    steps: ({ chip }) => powerCycle(chip),
  };
  const reset: Restart = { id: "reset", name: "a Software Reset", needs: [], steps: softwareReset };
  return part.find("reset") ? [cycle, reset] : [cycle];
}
