import { randomInt } from "node:crypto";
import type { ByteLink } from "../link/byte-link";
import { NO_DATA, RigError } from "../rig";
import { encodeFrame, FrameDecoder, type Frame } from "./framing";
import { DEFAULT_BAUD_RATE, MESSAGE, PROTOCOL_VERSION, wiresIn, type BoardInfo } from "./protocol";
import { Reader } from "./reader";

/** Opening the port resets many boards, and a boot loader may then run for some seconds. */
const GREETING = { everyMs: 100, forMs: 10_000 };
/** How much longer than its work can take the board may stay silent: before it is asked, and before it is given up. */
const SILENCE = { askAfterMs: 500, askAtLeastEveryMs: 3000, giveUpAfterMs: 15_000 };
const MOST_QUERIES = 250;
const SEQUENCES = 0x10000;
const INFO_FLAG = { simulated: 1, exactClocks: 2 };

/** Gets each request run exactly once, over a line that may damage or lose bytes. */
export class Session {
  /** How many frames have been damaged so far, in either direction. */
  damagedFrames = 0;
  private readonly decoder = new FrameDecoder();
  private readonly arrived: (Frame | "damaged")[] = [];
  private sequence = 0;

  constructor(readonly link: ByteLink) {}

  /** Starts afresh. The board deselects, turns the power on and lets WP and RESET rise. */
  async greet(): Promise<BoardInfo> {
    // A new number keeps an answer that was meant for an earlier host from being taken for ours.
    this.sequence = randomInt(SEQUENCES);
    for (const end = performance.now() + GREETING.forMs; performance.now() < end;) {
      this.send(MESSAGE.hello, NO_DATA);
      const again = performance.now() + GREETING.everyMs;
      for (let frame; (frame = await this.next(again));) {
        if (frame !== "damaged" && frame.type === MESSAGE.info && frame.sequence === this.sequence)
          return this.parseInfo(new Reader(frame.body));
      }
    }
    throw new RigError(
      `No rig controller answers on ${this.link.name}. Check that the firmware is flashed, that the baud rate is the ` +
        `firmware's (${DEFAULT_BAUD_RATE} unless changed), and that the board is not still waiting on a long erase.`,
    );
  }

  /** Has the board run `body`, which takes it `workUs` at the most, and returns the body of the result. */
  async run(body: Uint8Array, workUs: number): Promise<Uint8Array> {
    this.sequence = (this.sequence + 1) % SEQUENCES;
    const workMs = workUs / 1000;
    const patienceMs = 2 * workMs + SILENCE.giveUpAfterMs;
    this.send(MESSAGE.run, body);
    let giveUpAt = performance.now() + patienceMs;
    let askAfterMs = Math.min(workMs + SILENCE.askAfterMs, SILENCE.askAtLeastEveryMs);
    for (let queries = 0; queries < MOST_QUERIES;) {
      const frame = await this.next(performance.now() + askAfterMs);
      const isOurs = typeof frame === "object" && frame.sequence === this.sequence;
      if (!isOurs && performance.now() > giveUpAt)
        throw new RigError(`The controller on ${this.link.name} has stopped answering. Check the cable.`);
      if (frame === undefined) {
        askAfterMs = Math.min(2 * askAfterMs, SILENCE.askAtLeastEveryMs);
        this.send(MESSAGE.query, Uint8Array.of(queries));
      } else if (frame === "damaged" || frame.type === MESSAGE.damaged) {
        // Asking is short enough to wait in the board's serial buffer. A second request would overflow it.
        this.damagedFrames++;
        this.send(MESSAGE.query, Uint8Array.of(++queries));
      } else if (!isOurs) {
        continue;
      } else if (frame.type === MESSAGE.result) {
        return frame.body;
      } else if (frame.type === MESSAGE.refused) {
        throw new RigError(`The controller on ${this.link.name} was reset during the run. Check its supply and cable.`);
      } else if (frame.type === MESSAGE.missing && frame.body[0] === queries) {
        queries++;
        this.send(MESSAGE.run, body);
        giveUpAt = performance.now() + patienceMs;
      }
    }
    throw new RigError(`Hardly a frame crosses ${this.link.name} undamaged. Try a shorter cable or a lower baud rate.`);
  }

  private send(type: number, body: Uint8Array): void {
    this.link.write(encodeFrame({ type, sequence: this.sequence, body }));
  }

  /** The next frame, or nothing if none has come by `deadlineMs`. */
  private async next(deadlineMs: number): Promise<Frame | "damaged" | undefined> {
    while (this.arrived.length === 0) {
      const leftMs = deadlineMs - performance.now();
      const bytes = leftMs > 0 ? await this.link.read(Math.max(1, this.link.available), leftMs) : undefined;
      if (!bytes) return undefined;
      for (const frame of this.decoder.push(bytes)) this.arrived.push(frame);
    }
    return this.arrived.shift();
  }

  private parseInfo(info: Reader): BoardInfo {
    const protocol = info.u8();
    if (protocol !== PROTOCOL_VERSION) {
      throw new RigError(
        `The controller on ${this.link.name} speaks protocol ${protocol}, not ${PROTOCOL_VERSION}. ` +
          "Flash the firmware that came with this version.",
      );
    }
    const firmware = info.bytes(3).join(".");
    const flags = info.u8();
    return {
      firmware,
      simulated: Boolean(flags & INFO_FLAG.simulated),
      exactClocks: Boolean(flags & INFO_FLAG.exactClocks),
      sockets: info.u8(),
      declared: wiresIn(info.u8()),
      tickUs: info.u8(),
      topClockHz: info.u32(),
      requestBytes: info.u16(),
      resultBytes: info.u16(),
    };
  }
}
