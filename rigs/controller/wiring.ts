/** Which of the controller's lines may be used: those that the rig file claims, and only if the board finds them. */
import { InputError } from "../../specs/input/input-error";
import { PROBE } from "../guard";
import { RigError } from "../rig";
import type { RigConfig } from "../rig-file";
import { Batch } from "./batch";
import type { Board } from "./board";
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
  ready: "The line does not rise: the wire is loose, its pull-up is missing, or a chip holds it low.",
  power: "The switch's enable or the supply sense is low: a wire is loose, or the supply is off.",
  dual: "SI does not rise when released: its pull-up at the socket is missing, or something one-way is in the line.",
  quad: "It needs SI, WP and RESET wired straight to the socket, each with its pull-up.",
};

const STATUS_CLOCK_HZ = 1e6;
const READY = 0x80;
/** Long enough for any sector erase. */
const BUSY_TIMEOUT_US = 20e6;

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

/** Probes the wires. A busy chip holds RDY/BUSY low, so one that was left busy is first allowed to finish. */
export async function findWires(board: Board, { sockets = 1, maxClockHz = Infinity }: RigConfig): Promise<Wire[]> {
  const found = await board.probe();
  if (found.includes("ready") || !board.info.declared.includes("ready")) return found;
  for (let index = 0; index < sockets; index++) {
    const socket = { index, board: board.info, clock: board.clock, maxClockHz };
    const [opcode, clockHz] = [PROBE.status, STATUS_CLOCK_HZ];
    const look = new Batch([{ kind: "transfer", send: Uint8Array.of(opcode), receive: 1, clockHz }], socket);
    await board.run(look.operations);
    const [status] = look.results[0].data;
    if (status === 0 || status & READY) continue;
    const masks = { statusLength: 1, readyMask: READY, fixedMask: 0, fixedBits: 0 };
    const wait = { kind: "wait", opcode, clockHz, ...masks, typicalUs: 0, timeoutUs: BUSY_TIMEOUT_US } as const;
    await board.run(new Batch([wait], socket).operations);
  }
  return board.probe();
}

export function usableWires({ wired }: RigConfig, found: Wire[]): Wire[] {
  const missing = wired?.filter((wire) => !found.includes(wire)) ?? [];
  if (missing.length === 0) return wired ?? found;
  const causes = missing.map((wire) => `${WIRE_NAMES[wire]}: ${NOT_FOUND[wire]}`);
  throw new RigError(
    `The controller does not find all that the rig file lists as wired. ${causes.join(" ")} "at45 selftest" tells more.`,
  );
}
