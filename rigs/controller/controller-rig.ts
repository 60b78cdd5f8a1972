import type { Capabilities, Rig, RigIdentity, Step, StepResult } from "../rig";
import type { RigConfig } from "../rig-file";
import { Batch, type Socket } from "./batch";
import type { Board } from "./board";
import { MOST_HALVINGS, type BoardInfo, type Wire } from "./protocol";
import type { Turns } from "./turns";

/** What the sockets of one board share. */
export interface Shared {
  board: Board;
  turns: Turns;
  open: Set<ControllerRig>;
}

/** A bracket is as wide as one poll and two edges of CS: about this many ticks, and this many clocks. */
const BRACKET = { ticks: 11, clocks: 48 };
const LONGEST_TRANSFER = 1 << 24;
/** The longest that any AT45 needs between power-up and its first write. Greeting the board may turn the supply on. */
export const POWER_UP: Step = { kind: "delay", us: 20e3 };

function capabilitiesOf({ topClockHz, tickUs }: BoardInfo, wired: Wire[], limitHz = Infinity): Capabilities {
  const maxClockHz = topClockHz / 2 ** Math.max(0, Math.ceil(Math.log2(topClockHz / limitHz)));
  return {
    pins: (["wp", "reset", "ready"] as const).filter((pin) => wired.includes(pin)),
    power: wired.includes("power"),
    modes: [0, 3],
    lines: [1, ...(wired.includes("dual") ? [2 as const] : []), ...(wired.includes("quad") ? [4 as const] : [])],
    partialBytes: true,
    stoppedClock: true,
    minClockHz: topClockHz / 2 ** MOST_HALVINGS,
    maxClockHz,
    timerResolutionUs: BRACKET.ticks * tickUs + (BRACKET.clocks * 1e6) / maxClockHz,
    longestSend: LONGEST_TRANSFER,
    longestReceive: LONGEST_TRANSFER,
    // The CRC ends at the board, and the SPI wires beyond it can be as loose as any.
    checkedLink: false,
  };
}

/** One socket of a rig controller. */
export class ControllerRig implements Rig {
  readonly identity: RigIdentity;
  readonly capabilities: Capabilities;
  private readonly socket: Socket;

  constructor(
    private readonly shared: Shared,
    index: number,
    wired: Wire[],
    { name, maxClockHz, sockets = 1 }: RigConfig,
  ) {
    const { info, clock } = shared.board;
    const boardName = name ?? `Rig controller ${info.firmware}${info.simulated ? " in the simulator" : ""}`;
    this.identity = {
      kind: "controller",
      name: sockets > 1 ? `${boardName}, socket ${index + 1}` : boardName,
      emulated: info.simulated,
    };
    this.capabilities = capabilitiesOf(info, wired, maxClockHz);
    this.socket = { index, board: info, clock, maxClockHz: this.capabilities.maxClockHz };
    shared.open.add(this);
  }

  run(steps: readonly Step[]): Promise<StepResult[]> {
    return this.shared.turns.take(this, async () => {
      const batch = new Batch(steps, this.socket);
      await this.shared.board.run(batch.operations);
      return batch.results;
    });
  }

  async recover(): Promise<void> {
    await this.shared.turns.take(this, () => this.shared.board.restart());
    this.socket.lastTransferEnd = undefined;
    await this.run([POWER_UP]);
  }

  async close(): Promise<void> {
    const { board, turns, open } = this.shared;
    turns.leave(this);
    if (open.delete(this) && open.size === 0) await board.close();
  }
}
