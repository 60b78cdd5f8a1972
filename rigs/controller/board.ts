import { joined } from "../bytes";
import { openLink } from "../link/open-link";
import { RigError } from "../rig";
import { BoardClock } from "./board-clock";
import { GAP, type Operation } from "./operation";
import { endOfRequest } from "./packing";
import { DEFAULT_BAUD_RATE, OP, STATUSES, wiresIn, type BoardInfo, type Status, type Wire } from "./protocol";
import { Reader } from "./reader";
import { Session } from "./session";

const NOT_THE_CHIP = "This is a fault of the rig, not of the chip.";
const FAULTS: Partial<Record<Status, string>> = {
  deselected: "The controller gave up a frame because the host had been silent for too long.",
  "power-off": "The controller does not drive the bus while the chip's supply is off.",
  "loose-wp": `WP does not rise when released: its wire is loose or shorted. ${NOT_THE_CHIP}`,
  "loose-reset": `RESET does not rise when released: its wire is loose or shorted. ${NOT_THE_CHIP}`,
  "loose-ready": `Nothing holds RDY/BUSY high or low: its wire is loose. ${NOT_THE_CHIP}`,
  "loose-power": `The chip's supply does not follow the power switch. ${NOT_THE_CHIP}`,
};
/** How many chunks of unknown data to ask for at once. Those that do not fit in the result are asked for in vain. */
const HOPEFUL = { fewest: 4, most: 256 };

/** The controller, as something that runs a list of operations of any length. */
export class Board {
  readonly clock: BoardClock;
  private hopeful = HOPEFUL.fewest;

  private constructor(
    private readonly address: string,
    private session: Session,
    readonly info: BoardInfo,
  ) {
    this.clock = new BoardClock(info.tickUs);
  }

  static async open(address: string): Promise<Board> {
    return new Board(address, ...(await connect(address)));
  }

  get damagedFrames(): number {
    return this.session.damagedFrames;
  }

  /** Runs the operations in order, up to the first wait that times out. */
  async run(operations: readonly Operation[]): Promise<void> {
    for (let from = 0; from < operations.length;) {
      const request = operations.slice(from, endOfRequest(operations, from, this.info, this.hopeful));
      const workUs = request.reduce((sum, operation) => sum + (operation.workUs ?? 0), 0);
      const result = new Reader(await this.session.run(joined(request.map(({ bytes }) => bytes)), workUs));
      const status = STATUSES[result.u8()];
      const ran = request.slice(0, result.u16());
      for (const operation of ran) operation.take?.(result);
      if (status === "not-ready") return;
      if ((status !== "done" && status !== "full") || ran.length === 0)
        throw new RigError(
          FAULTS[status] ?? "The controller refused a request. Flash the firmware that came with this version.",
        );
      if (request.some(({ hopeful }) => hopeful))
        this.hopeful = status === "full" ? HOPEFUL.fewest : Math.min(HOPEFUL.most, 4 * this.hopeful);
      from += ran.length;
    }
  }

  /** The wires that the board can show to reach the sockets. */
  async probe(): Promise<Wire[]> {
    let found: Wire[] = [];
    const take = (result: Reader): unknown => (found = wiresIn(result.u8()));
    await this.run([{ bytes: Uint8Array.of(OP.probe), gapBefore: GAP.idle, take }]);
    return found;
  }

  /** Starts a new session, on a new link if the old one is lost. */
  async restart(): Promise<void> {
    try {
      await this.session.greet();
    } catch {
      await this.close();
      [this.session] = await connect(this.address);
    }
  }

  close(): Promise<void> {
    return this.session.link.close();
  }
}

async function connect(address: string): Promise<[Session, BoardInfo]> {
  const session = new Session(await openLink(address, DEFAULT_BAUD_RATE));
  try {
    return [session, await session.greet()];
  } catch (error) {
    await session.link.close();
    throw error;
  }
}
