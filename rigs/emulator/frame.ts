import type { Command } from "../../specs/command";
import type { Lines, SpiMode } from "../rig";
import type { Admission } from "./admission";
import type { Clock } from "./clock";
import type { Die } from "./die";
import { IGNORED, undefinedOutput, type Transaction } from "./transaction";

export interface BusSettings {
  mode?: SpiMode;
  /** With a clock rate, each bit advances the emulator's clock, and a rate above the command's limit is a violation. */
  clockHz?: number;
}

/** Levels on the four I/O lines: bit 0 is SI, bit 1 SO, bit 2 WP and bit 3 RESET. */
export interface LineLevels {
  /** Lines that the chip does not drive read as its `undriven` trait. */
  levels: number;
  driven: number;
}

const MAX_HEADER = 20;
const SO = 0b10;

/** The shift register: what happens between CS falling and CS rising. */
export class Frame {
  readonly selectedAtUs: number;
  readonly clockHz?: number;
  private readonly mode: SpiMode;
  private readonly header = new Uint8Array(MAX_HEADER);
  private headerLength = 0;
  private command?: Command;
  private admission?: Admission;
  private transaction?: Transaction;
  private lines: Lines = 1;
  private started = false;
  /** The time that the bits so far take at `clockHz`, whether or not the clock lets the bus advance it. */
  private clockedUs = 0;
  private dataClocks = 0;
  private bitsIn = 0;
  private byteIn = 0;
  /** The byte being shifted out. It is latched when its first bit is needed. */
  private byteOut?: number;

  constructor(
    private readonly die: Die,
    private readonly clock: Clock,
    { mode = 0, clockHz }: BusSettings,
  ) {
    this.mode = mode;
    this.clockHz = clockHz;
    this.selectedAtUs = die.timeline.nowUs;
  }

  /** Shifts whole bytes both ways on `lines` lines. What comes out goes into `received`, which is as long as `sent`. */
  exchange(sent: Uint8Array, lines: Lines, received: Uint8Array = new Uint8Array(sent.length)): Uint8Array {
    received.fill(this.die.traits.undriven);
    for (let at = 0; at < sent.length;) {
      const { transaction } = this;
      if (this.bitsIn > 0 || this.byteOut !== undefined || lines !== this.lines) {
        received[at] = this.exchangeBits(sent[at++], 8, lines);
      } else if (!transaction) {
        this.pass(8);
        this.takeHeaderByte(sent[at++]);
      } else {
        const end = transaction.live ? at + 1 : sent.length;
        const whole = end - at === sent.length;
        transaction.output?.(whole ? received : received.subarray(at, end));
        transaction.input?.(whole ? sent : sent.subarray(at, end));
        this.pass(((end - at) * 8) / lines);
        at = end;
      }
    }
    return received;
  }

  /** Shifts the top `bits` bits of a byte. What comes back is in the top bits too. */
  exchangeBits(byte: number, bits: number, lines: Lines): number {
    const mask = (1 << lines) - 1;
    let received = 0;
    for (let shift = 8 - lines; shift >= 8 - bits; shift -= lines) {
      const { levels } = this.output();
      received |= (lines === 1 ? (levels >> 1) & 1 : levels & mask) << shift;
      this.tick(((byte >> shift) & mask) | (0xf & ~mask));
    }
    return received;
  }

  /** What the chip shows on its lines for the next rising edge of SCK. */
  output(): LineLevels {
    const { transaction, lines } = this;
    const floating = this.die.traits.undriven & 0xf;
    if (!transaction?.output) return { levels: floating, driven: 0 };
    if (this.byteOut === undefined) {
      const next = new Uint8Array(1);
      transaction.output(next);
      [this.byteOut] = next;
    }
    const driven = lines === 1 ? SO : (1 << lines) - 1;
    const bits = transaction.level?.(this.dataClocks) ?? this.byteOut >> (8 - lines - this.bitsIn);
    return { levels: ((lines === 1 ? bits << 1 : bits) & driven) | (floating & ~driven), driven };
  }

  /** One rising edge of SCK, with the host's levels on the lines. */
  tick(levels: number): void {
    const { lines, transaction } = this;
    if (this.byteOut === undefined) this.output();
    this.pass(1);
    this.byteIn = (this.byteIn << lines) | (levels & ((1 << lines) - 1));
    this.bitsIn += lines;
    if (this.bitsIn < 8) return;
    const byte = this.byteIn & 0xff;
    this.bitsIn = this.byteIn = 0;
    this.byteOut = undefined;
    if (transaction) transaction.input?.(Uint8Array.of(byte));
    else this.takeHeaderByte(byte);
  }

  end(): void {
    const { die, command } = this;
    // A host that gives no clock rate leaves the pulse's width unknown, so it is taken as long enough.
    const lowUs = Math.max(die.timeline.nowUs - this.selectedAtUs, this.clockedUs);
    die.power.csWasLow(lowUs === 0 && this.clockHz === undefined ? Infinity : lowUs, true);
    if (command && (this.bitsIn === 0 || die.decoder.actsOffByteBoundary(command))) this.transaction?.finish?.();
  }

  /** A reset or a loss of power: the chip hears no more of this frame. */
  abandon(): void {
    this.transaction = IGNORED;
  }

  private pass(clocks: number): void {
    if (!this.started) this.die.power.csWasLow(this.die.timeline.nowUs - this.selectedAtUs, false);
    this.started = true;
    if (this.transaction) this.dataClocks += clocks;
    if (this.clockHz) {
      const us = (clocks * 1e6) / this.clockHz;
      this.clockedUs += us;
      this.clock.advance?.(us);
    }
    this.die.timeline.catchUp();
  }

  private takeHeaderByte(byte: number): void {
    const { decoder } = this.die;
    this.header[this.headerLength++] = byte;
    if (!this.command) {
      const found = decoder.recognise(this.header, this.headerLength);
      if (found === "unknown") this.transaction = IGNORED;
      if (typeof found === "string") return;
      this.command = found;
      this.admission = decoder.admit(found, this);
    }
    if (this.headerLength < this.command.headerLength) return;
    this.lines = this.command.lines;
    if (this.admission === "obeyed")
      this.transaction = decoder.open(decoder.request(this.command, this.header, this.mode));
    else
      this.transaction =
        this.admission === "undefined" && this.command.risk === "read" ? undefinedOutput(this.die) : IGNORED;
  }
}
