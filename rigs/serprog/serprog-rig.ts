import type { ByteLink } from "../link/byte-link";
import { openLink } from "../link/open-link";
import type { Capabilities, Rig, RigIdentity, Step, StepResult } from "../rig";
import { splitLink, type RigConfig } from "../rig-file";
import { Connection } from "./connection";
import type { Programmer } from "./handshake";
import { EMULATOR_NAME } from "./protocol";

/** frser-duino's rate. A programmer with USB of its own ignores it. */
const DEFAULT_BAUD_RATE = 115_200;
/** What is claimed of a programmer whose clock cannot be set: every AT45 command allows it. */
const NOMINAL_CLOCK_HZ = 1e6;
/** What the host adds to a round trip in noticing a reply. */
const HOST_JITTER_US = 200;

export async function openSerprog(config: RigConfig): Promise<Rig> {
  const [link, connection] = await connect(config);
  return new SerprogRig(config, link, connection);
}

async function connect(config: RigConfig, earlier?: Connection): Promise<[ByteLink, Connection]> {
  const link = await openLink(splitLink(config).address, DEFAULT_BAUD_RATE);
  try {
    return [link, await Connection.over(link, config.maxClockHz, earlier)];
  } catch (error) {
    await link.close();
    throw error;
  }
}

/** Any programmer that speaks flashrom's serprog protocol. */
class SerprogRig implements Rig {
  readonly identity: RigIdentity;
  readonly capabilities: Capabilities;
  /** Why the link is out of step, until `recover` mends it. */
  private fault?: unknown;

  constructor(
    private readonly config: RigConfig,
    private link: ByteLink,
    private connection: Connection,
  ) {
    const { name } = connection.programmer;
    this.identity = {
      kind: "serprog",
      name: config.name || `${name || "Programmer"} on ${link.name}`,
      emulated: name === EMULATOR_NAME,
    };
    this.capabilities = capabilitiesOf(connection.programmer);
  }

  async run(steps: readonly Step[]): Promise<StepResult[]> {
    // A programmer that is out of step would take a page of data for commands.
    if (this.fault) throw this.fault;
    try {
      return await this.connection.run(steps);
    } catch (error) {
      this.fault = error;
      throw error;
    }
  }

  /** Opening a port again resets some boards, so that is the second resort. */
  async recover(): Promise<void> {
    try {
      this.connection = await Connection.over(this.link, this.config.maxClockHz, this.connection);
    } catch (error) {
      this.fault = error;
      await this.link.close();
      [this.link, this.connection] = await connect(this.config, this.connection);
    }
    this.fault = undefined;
  }

  async close(): Promise<void> {
    if (!this.fault) await this.connection.release();
    await this.link.close();
  }
}

function capabilitiesOf({ clock, speed, longestSend, longestReceive }: Programmer): Capabilities {
  return {
    pins: [],
    power: false,
    modes: [0],
    lines: [1],
    partialBytes: false,
    stoppedClock: false,
    minClockHz: clock?.minHz ?? NOMINAL_CLOCK_HZ,
    maxClockHz: clock?.maxHz ?? NOMINAL_CLOCK_HZ,
    timerResolutionUs: Math.ceil(speed.roundTripUs + HOST_JITTER_US),
    longestSend,
    longestReceive,
    checkedLink: false,
  };
}
