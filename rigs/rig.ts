/** What a suite runs on. A rig moves bits and keeps time; it knows no datasheet. */

export type SpiMode = 0 | 3;
export type Lines = 1 | 2 | 4;
export type ControlPin = "wp" | "reset";

/** A time that is known only to lie between two bounds. */
export interface Bracket {
  atLeastUs: number;
  atMostUs: number;
}

export interface Capabilities {
  /** The pins wired besides the SPI bus. `ready` is the RDY/BUSY output. */
  pins: (ControlPin | "ready")[];
  power: boolean;
  modes: SpiMode[];
  lines: Lines[];
  /** Whether a frame can end off a byte boundary (`cutBits`). */
  partialBytes: boolean;
  /** Whether CS can stay low with the clock stopped (`holdUs`, `watchUs`). */
  stoppedClock: boolean;
  minClockHz: number;
  maxClockHz: number;
  /** The narrowest bracket that the rig can be expected to give. */
  timerResolutionUs: number;
  longestSend: number;
  longestReceive: number;
  /** Whether damage anywhere between host and chip is detected. Without that, every failure has to be confirmed. */
  checkedLink: boolean;
}

/** One frame: CS falls, `send` goes out, `receive` bytes come in, CS rises. */
export interface Transfer {
  kind: "transfer";
  send: Uint8Array;
  receive?: number;
  /** The fastest clock allowed. The rig uses its nearest clock that is no faster. */
  clockHz: number;
  mode?: SpiMode;
  /** After the first `headerLength` bytes, data moves on this many lines, first bit on the highest line. */
  wide?: { lines: 2 | 4; headerLength: number };
  /** CS rises this many bits (1 to 7) before the end of the frame's last byte. Not with `wide`. */
  cutBits?: number;
  /** CS is low for at least this long before the first clock. */
  holdUs?: number;
  /** Between sending and receiving, SCK stops low and SO is watched until it changes or this long has passed. */
  watchUs?: number;
  /** What the caller thinks will be received. A rig with a slow link may check a CRC and skip fetching a match. */
  expect?: Uint8Array;
}

/** Reads the status until the chip is ready. If it never is, the rest of the batch does not run. */
export interface Wait {
  kind: "wait";
  opcode: number;
  clockHz: number;
  /** The status repeats after this many bytes. Only the first of them is judged. */
  statusLength: number;
  readyMask: number;
  /** A status counts only if its `fixedMask` bits equal `fixedBits`, so that a floating bus does not read as ready. */
  fixedMask: number;
  fixedBits: number;
  /** A hint for pacing the polls. */
  typicalUs: number;
  timeoutUs: number;
}

export type Step =
  | Transfer
  | Wait
  /** At least this long passes between the steps before and after. */
  | { kind: "delay"; us: number }
  | { kind: "pin"; pin: ControlPin; high: boolean }
  /** Reads RDY/BUSY: `data[0]` is 1 if it is high. */
  | { kind: "sense" }
  /** Ends when the supply has settled, on or off. */
  | { kind: "power"; on: boolean };

export interface StepResult {
  /** The bytes received. For a wait, the last status read. */
  data: Uint8Array;
  /** When the step began and ended on the rig's own clock: for a transfer, the two edges of CS. */
  start: Bracket;
  end: Bracket;
  /** For a transfer: the clock that was really used, if the rig knows it. */
  clockHz?: number;
  /** For a wait: `busy` runs from the end of the latest transfer, and has no upper bound unless `ready`. */
  wait?: { ready: boolean; busy: Bracket };
  /** For `watchUs`: SO when the clock stopped, and when the watch ended. */
  watch?: { first: number; last: number };
}

export interface RigIdentity {
  kind: string;
  name: string;
  /** Whether the chip behind it is known to be an emulator. */
  emulated: boolean;
}

/** Something that the host did against the datasheet. Only an emulator can tell. */
export interface Violation {
  kind: string;
  message: string;
  section: string;
  atUs: number;
}

export interface Rig {
  readonly identity: RigIdentity;
  readonly capabilities: Capabilities;
  /** Runs the steps in order and gives one result for each that ran. */
  run(steps: readonly Step[]): Promise<StepResult[]>;
  /** Tries to bring the link back in step after a `RigError`, so that the chip can be restored. */
  recover?(): Promise<void>;
  /** Hands over the violations since the last call. */
  takeViolations?(): Violation[];
  close(): Promise<void>;
}

/** The rig, its link or its wiring failed. This says nothing about the chip; the exit code is 3. */
export class RigError extends Error {
  override readonly name = "RigError";
}

export const NO_DATA = new Uint8Array(0);

/** Whether the first byte of a status says "ready", "busy", or is not a status at all. */
export function judgeStatus(wait: Wait, byte: number): "ready" | "busy" | "invalid" {
  if ((byte & wait.fixedMask) !== wait.fixedBits) return "invalid";
  return byte & wait.readyMask ? "ready" : "busy";
}

/** The time from one moment to a later one. */
export function between(earlier: Bracket, later: Bracket): Bracket {
  return {
    atLeastUs: Math.max(0, later.atLeastUs - earlier.atMostUs),
    atMostUs: later.atMostUs - earlier.atLeastUs,
  };
}
