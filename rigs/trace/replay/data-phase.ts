import type { Request } from "../../emulator/transaction";
import { PROBE } from "../../guard";
import type { Octet } from "../spi";
import { ReadCheck, readsStoredData } from "./read-check";
import type { Replay } from "./replay";

const HEAD_BYTES = 64;
const WRITE_BATCH = 4096;

/** The part of a frame after its header: makes bytes of the clocks, and sends each where it is checked or stored. */
export class DataPhase {
  count = 0;
  /** The last two whole bytes. */
  tail = 0;
  private readonly first: number[] = [];
  private readonly toChip: boolean;
  private readonly lags: boolean;
  private readonly read?: ReadCheck;
  private written = { low: [] as number[], high: [] as number[] };
  /** With legacy reads one clock late, the octet that waits for its last bit. */
  private held?: Octet;
  private previousEndUs: number;
  /** The earliest time that the current status can date from: a chip may compose both of its bytes at once. */
  private composedUs: number;
  private stale = false;

  /** `heard` says whether the chip is bound to serve the request. */
  constructor(
    private readonly replay: Replay,
    private readonly request: Request | undefined,
    private readonly heard: boolean,
    lastOfHeader: Octet,
  ) {
    const operation = request?.command.operation;
    this.toChip = operation
      ? !operation.endsWith("-read") && operation !== "status-interrupt"
      : lastOfHeader.si !== PROBE.id;
    this.composedUs = this.previousEndUs = lastOfHeader.lastUs;
    const mayLag = request?.command.legacy === true && request.mode === 0;
    if (mayLag) replay.guessesUsed.add("legacy-reads-lag");
    this.lags = mayLag && replay.setup.guesses.includes("legacy-reads-lag");
    if (this.lags) replay.log.learn("In mode 0, the legacy reads answer one clock late.");
    if (request && heard && !replay.blind && readsStoredData(request.command.operation))
      this.read = new ReadCheck(replay, request);
  }

  get head(): Uint8Array {
    return Uint8Array.from(this.first);
  }

  take(octet: Octet): void {
    const lines = this.request?.command.lines ?? 1;
    if (lines > 1) return this.takeWide(octet, lines);
    if (!this.lags)
      return this.deliver(this.toChip ? octet.si : octet.so, octet.clocks, 0xff, octet.firstUs, octet.lastUs);
    const { held } = this;
    if (held) this.deliver(((held.so << 1) | (octet.so >> 7)) & 0xff, 8, 0xff, held.lastUs, held.lastUs);
    this.held = octet;
  }

  /** Both the Active Status Interrupt and a stopped status read show on SO when an operation ends. */
  soMoved(atUs: number, high: boolean): void {
    const { part, busy, resolutionUs } = this.replay;
    const operation = this.heard && this.request?.command.operation;
    const promised = operation === "status-read" && high && part.hasRule("ready-on-stopped-clock");
    // The other bits of the next status byte may be older than its ready bit.
    this.stale = true;
    if (!busy.running || !(promised || operation === "status-interrupt")) return;
    busy.sawBusy(atUs - resolutionUs);
    busy.sawReady(atUs);
  }

  finish(): void {
    const { held } = this;
    if (held && held.clocks > 1) this.deliver((held.so << 1) & 0xff, held.clocks - 1, 0xff, held.lastUs, held.lastUs);
    this.read?.finish();
    this.flushWrites();
  }

  private takeWide({ nibbles, clocks, firstUs, lastUs }: Octet, lines: number): void {
    const { wp, reset } = this.replay.setup.wiring;
    const recorded = lines === 2 ? 0xff : 0x33 | (wp ? 0x44 : 0) | (reset ? 0x88 : 0);
    for (let clock = 0; clock < clocks;) {
      let value = 0;
      let bits = 0;
      for (; bits < 8 && clock < clocks; bits += lines, clock++) {
        value |= ((nibbles >>> (28 - 4 * clock)) & ((1 << lines) - 1)) << (8 - lines - bits);
      }
      this.deliver(value, bits, recorded, firstUs, lastUs);
    }
  }

  private deliver(value: number, bits: number, recorded: number, firstUs: number, lastUs: number): void {
    const valid = recorded & (0xff00 >> bits);
    if (this.read) this.read.take(value, valid);
    else if (this.heard && !this.toChip) this.checkLive(value, valid, firstUs, lastUs);
    else if (this.heard && bits === 8) {
      this.written.low.push(value & valid);
      if (this.written.high.push(value | (0xff & ~valid)) === WRITE_BATCH) this.flushWrites();
    }
    this.previousEndUs = lastUs;
    if (bits < 8) return;
    if (this.count++ < HEAD_BYTES) this.first.push(value);
    this.tail = ((this.tail << 8) | value) & 0xffff;
  }

  private checkLive(value: number, valid: number, byUs: number, lastUs: number): void {
    const { status, part, busy, blind } = this.replay;
    const operation = this.request?.command.operation;
    if (this.count % part.status.length === 0) this.composedUs = this.previousEndUs;
    const answer = {
      value,
      valid: this.stale ? valid & ~part.status.fields.compare.mask : valid,
      sinceUs: this.composedUs,
      byUs,
    };
    this.stale = false;
    if (operation === "status-read") status.check("status", this.count, answer);
    else if (operation === "config-read" && !blind) status.check("configuration", this.count, answer);
    else if (operation === "status-interrupt" && busy.running && valid === 0xff) {
      // Its direction is in question, so only a change of level counts.
      const level = (this.first[0] ?? value) & 0x80 ? 0xff : 0;
      if (value !== level) busy.sawReady(lastUs);
    }
  }

  private flushWrites(): void {
    const { low, high } = this.written;
    if (low.length === 0) return;
    this.replay.twins.exchange(Uint8Array.from(low), Uint8Array.from(high), this.request?.command.lines);
    this.written = { low: [], high: [] };
  }
}
