import { hexByte, plural } from "../../../specs/notation";
import type { Operation } from "../../../specs/schema";
import { isAll } from "../../bytes";
import type { Request } from "../../emulator/transaction";
import { learn, within, wrongBits, type Bounds, type Seen } from "./bounds";
import type { Replay } from "./replay";
import type { StoredRegister } from "./twins";

const REGISTERS: Partial<Record<Operation, StoredRegister>> = {
  "protection-read": "protection",
  "lockdown-read": "lockdown",
  "security-read": "security",
};

export const readsStoredData = (operation: Operation): boolean =>
  operation in REGISTERS || ["array-read", "page-read", "buffer-read"].includes(operation);

/** Holds the data of one read against the twins' answer, a page at a time, and learns what they did not know. */
export class ReadCheck {
  private page: number;
  private byte: number;
  private readonly register?: StoredRegister;
  private readonly length: number;
  private bytes: number[] = [];
  private valid: number[] = [];
  private firstWrong?: string;
  private wrongBytes = 0;
  private ended = false;

  constructor(
    private readonly replay: Replay,
    private readonly request: Request,
  ) {
    this.page = request.page;
    this.byte = request.byte;
    this.register = REGISTERS[request.command.operation];
    this.length = this.source().low.length;
  }

  take(value: number, valid: number): void {
    if (this.ended) return;
    // The low half of the byte that sectors 0a and 0b share is "don't care".
    const shared = this.byte + this.bytes.length === 0 && this.register && this.register !== "security";
    this.valid.push(shared ? valid & this.firstByteMask() : valid);
    if (this.byte + this.bytes.push(value) < this.length) return;
    this.checkRun();
    this.byte = 0;
    this.ended = this.register !== undefined;
    if (this.request.command.operation === "array-read") this.page = (this.page + 1) % this.replay.twins.geometry.pages;
  }

  finish(): void {
    if (this.bytes.length > 0) this.checkRun();
    if (!this.firstWrong) return;
    const { label, section } = this.request.command;
    const more = this.wrongBytes > 1 ? ` ${plural(this.wrongBytes, "byte")} of the frame differ.` : "";
    this.replay.differs("data", `${label}: ${this.firstWrong}.${more}`, section);
  }

  private get readsArray(): boolean {
    return !this.register && this.request.command.operation !== "buffer-read";
  }

  private source(): Bounds {
    const { twins } = this.replay;
    if (this.register) return twins.register(this.register);
    return this.readsArray ? twins.page(this.page) : twins.buffer(this.request.command.buffer);
  }

  private firstByteMask(): number {
    const sectors = this.replay.twins.geometry.sectors.filter(({ registerByte }) => registerByte === 0);
    return sectors.reduce((mask, { registerMask }) => mask | registerMask, 0);
  }

  private checkRun(): void {
    const { replay, page, byte } = this;
    const { twins, protection, log } = replay;
    const { command } = this.request;
    const seen: Seen = { bytes: Uint8Array.from(this.bytes), valid: Uint8Array.from(this.valid) };
    const { length } = seen.bytes;
    this.bytes = [];
    this.valid = [];
    // Until the chip has given a sign of life, a flat line may be a chip asleep.
    replay.awake ||= !isAll(seen.bytes, 0) && seen.bytes.some((value, at) => ~value & seen.valid[at]);
    const trusted = replay.awake && !replay.busy.isGamble(log.atUs);
    const defined = !(this.readsArray && twins.low.sequencer.inSuspendedSector(page));
    if (trusted && defined && this.readsArray) protection.weigh(command, page, byte, seen);
    const expected = twins.exchange(new Uint8Array(length), undefined, command.lines);
    if (!replay.awake || !defined) return;
    for (let at = 0; at < length; at++) {
      const wrong = wrongBits(expected, seen, at);
      if (wrong || !((expected.low[at] ^ expected.high[at]) & seen.valid[at])) log.totals.bytesChecked++;
      else log.totals.bytesLearned++;
      if (!wrong || this.wrongBytes++ > 0) continue;
      const place = this.readsArray ? `page ${page}, byte ${byte + at}` : `byte ${byte + at}`;
      this.firstWrong = `${place} reads ${hexByte(seen.bytes[at])}, expected ${hexByte(seen.bytes[at] ^ wrong)}`;
    }
    if (!trusted) return;
    learn(within(this.source(), byte, length), seen);
    const { mirror } = twins;
    if (mirror && !this.register && (this.readsArray ? mirror.page === page : mirror.buffer === command.buffer)) {
      learn(within(this.readsArray ? twins.buffer(mirror.buffer) : twins.page(mirror.page), byte, length), seen);
    }
  }
}
