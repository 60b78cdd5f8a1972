/** Which of the controller's lines may be used: those that the rig file claims, and only if the board finds them. */
import { InputError } from "../../specs/input/input-error";
import { RigError } from "../rig";
import type { RigConfig } from "../rig-file";
import type { BoardInfo, Wire } from "./protocol";

export const WIRE_NAMES: Record<Wire, string> = {
  wp: "WP",
  reset: "RESET",
  ready: "RDY/BUSY",
  power: "Power switch",
  dual: "Dual I/O",
  quad: "Quad I/O",
};

/** What it means when the board does not find a wire. */
export const NOT_FOUND: Record<Wire, string> = {
  wp: "The line does not rise: the wire is loose, or its pull-up at the socket is missing.",
  reset: "The line is low: the wire is loose, or its pull-up at the socket is missing.",
  ready: "The line floats: the wire is loose, or its pull-up at the socket is missing.",
  power: "The switch's enable or the supply sense is low: a wire is loose, or the supply is off.",
  dual: "SI does not rise when released: its pull-up at the socket is missing, or something one-way is in the line.",
  quad: "It needs SI, WP and RESET wired straight to the socket, each with its pull-up.",
};

/** Refuses a rig file that asks for more than the firmware has pins for. */
export function checkAgainstPinMap({ wired = [], sockets = 1 }: RigConfig, board: BoardInfo): void {
  const fix = "Correct the rig file, or edit rigs/firmware/pins.h and flash the board again.";
  if (sockets > board.sockets)
    throw new InputError(
      `The rig file's /sockets is ${sockets}, but the firmware has ${board.sockets} chip selects. ${fix}`,
    );
  const lacking = wired.filter((wire) => !board.declared.includes(wire));
  if (lacking.length > 0)
    throw new InputError(
      `The rig file's /wired has ${lacking.join(", ")}, but the firmware's pin map does not. ${fix}`,
    );
}

export function usableWires({ wired }: RigConfig, found: Wire[]): Wire[] {
  const missing = wired?.filter((wire) => !found.includes(wire)) ?? [];
  if (missing.length === 0) return wired ?? found;
  const causes = missing.map((wire) => `${WIRE_NAMES[wire]}: ${NOT_FOUND[wire]}`);
  throw new RigError(
    `The controller does not find all that the rig file lists as wired. ${causes.join(" ")} "at45 selftest" tells more.`,
  );
}
