import type { Rig } from "../rig";
import { splitLink, type RigConfig } from "../rig-file";
import { Board } from "./board";
import { ControllerRig, POWER_UP } from "./controller-rig";
import type { Wire } from "./protocol";
import { Turns } from "./turns";
import { checkAgainstPinMap, usableWires } from "./wiring";

export interface OpenController {
  board: Board;
  /** The wires that the board found, whatever the rig file says. */
  found: Wire[];
  rigs: Rig[];
}

/** Opens the board, and gives its sockets the wires that `choose` picks from those found. */
export async function openBoard(config: RigConfig, choose: (found: Wire[]) => Wire[]): Promise<OpenController> {
  const board = await Board.open(splitLink(config).address);
  try {
    checkAgainstPinMap(config, board.info);
    const found = await board.probe();
    const wired = choose(found);
    const shared = { board, turns: new Turns(), open: new Set<ControllerRig>() };
    const rigs = Array.from({ length: config.sockets ?? 1 }, (_, at) => new ControllerRig(shared, at, wired, config));
    await rigs[0].run([POWER_UP]);
    shared.turns.leave(rigs[0]);
    return { board, found, rigs };
  } catch (error) {
    await board.close();
    throw error;
  }
}

/** One `Rig` for each socket. The link closes with the last of them. */
export async function openController(config: RigConfig): Promise<Rig[]> {
  return (await openBoard(config, (found) => usableWires(config, found))).rigs;
}
