import type { Clock } from "../../rigs/emulator/clock";
import type { Emulator } from "../../rigs/emulator/emulator";
import { Bench, type Wire } from "./bench";
import type { Firmware } from "./firmware";
import { Mcu } from "./mcu";

export interface SimulatorOptions {
  firmware: Firmware;
  /** The chips in the sockets, which must keep time by `clock`. */
  makeChips(clock: Clock): Emulator[];
  loose?: Wire[];
  /** Runs every instruction of every wait, instead of skipping ahead. */
  everyCycle?: boolean;
}

/** Nothing is skipped this near to a change in a chip, so that the polls around the change run as on a board. */
const SKIP_MARGIN_US = 300;
/** After a byte has crossed the serial line, the firmware may have more to do for this long. */
const SERIAL_SETTLE_US = 200;

/** The board, its firmware and the chips, on one simulated clock. */
export class Simulator implements Clock {
  readonly chips: Emulator[];
  readonly bench: Bench;
  /** The time up to the processor's last start. */
  private earlierUs = 0;
  private bootsAtUs = 0;
  private incoming: number[] = [];
  private delivered = 0;
  private outgoing: number[] = [];
  private serialActiveUs = 0;
  private quietPasses = 0;
  private noSkipBeforeUs = 0;

  constructor(private readonly options: SimulatorOptions) {
    this.bench = new Bench((this.chips = []), new Set(options.loose), () => this.lookAhead());
    this.chips.push(...options.makeChips(this));
  }

  nowUs(): number {
    return this.earlierUs + (this.bench.mcu?.elapsedUs ?? 0);
  }

  /** Resets the board. Its boot loader then hears nothing for `bootUs`. The chips are not affected. */
  reset(bootUs: number): void {
    this.earlierUs = this.nowUs();
    this.bootsAtUs = this.earlierUs + bootUs;
    this.bench.mcu = undefined;
    this.bench.pinsChanged();
    this.incoming = [];
    this.outgoing = [];
    this.delivered = 0;
  }

  /** Puts bytes on the serial line to the board. They arrive at its baud rate. */
  write(bytes: number[]): void {
    if (!this.bench.mcu?.usart.rxEnable) return;
    this.incoming = this.incoming.slice(this.delivered).concat(bytes);
    this.delivered = 0;
    this.deliver();
  }

  /** What the board has sent since the last call. */
  read(): number[] {
    return this.outgoing.splice(0);
  }

  /** Runs for about `us`, but stops as soon as the board has nothing to do. Returns whether that is so. */
  work(us: number): boolean {
    return this.runFor(us, true);
  }

  /** Runs for about `us`, whether or not the board has anything to do. */
  pass(us: number): void {
    this.runFor(us, false);
  }

  private runFor(us: number, untilIdle: boolean): boolean {
    const endUs = this.nowUs() + us;
    if (!this.bench.mcu) {
      if (untilIdle && this.earlierUs < this.bootsAtUs) return true;
      this.earlierUs = Math.min(endUs, this.bootsAtUs);
      if (this.earlierUs < this.bootsAtUs) return true;
    }
    const mcu = this.bench.mcu ?? this.boot();
    for (let leftUs; (leftUs = endUs - this.nowUs()) > 0;) {
      const entered = mcu.run(leftUs);
      if (!entered) continue;
      const quiet = !mcu.usart.rxBusy && this.nowUs() > this.serialActiveUs + SERIAL_SETTLE_US;
      // A whole pass through `loop` in silence shows that no byte is waiting in the core's buffer.
      this.quietPasses = quiet && entered === "loop" ? this.quietPasses + 1 : 0;
      const idle = this.quietPasses > 1;
      if (idle && untilIdle) return true;
      if ((idle || (quiet && entered === "yield")) && !this.options.everyCycle) mcu.stall(this.lookAhead());
    }
    return false;
  }

  /** How long time may be skipped from now. It also notes a change that is near, as that is gone once it happens. */
  private lookAhead(): number {
    const changeUs = Math.min(...this.chips.map((chip) => chip.nextEventUs));
    const skippableUs = changeUs - SKIP_MARGIN_US - this.nowUs();
    if (skippableUs <= 0) this.noSkipBeforeUs = changeUs + SKIP_MARGIN_US;
    return this.nowUs() < this.noSkipBeforeUs ? 0 : skippableUs;
  }

  private boot(): Mcu {
    const mcu = (this.bench.mcu = new Mcu(this.options.firmware, this.bench));
    mcu.usart.onRxComplete = () => this.deliver();
    mcu.usart.onByteTransmit = (byte) => {
      this.outgoing.push(byte);
      this.serialActiveUs = this.nowUs();
    };
    return mcu;
  }

  private deliver(): void {
    this.serialActiveUs = this.nowUs();
    this.quietPasses = 0;
    if (this.delivered < this.incoming.length && this.bench.mcu?.usart.writeByte(this.incoming[this.delivered]))
      this.delivered++;
  }
}
