import type { SpiMode } from "../rig";
import { ALL_HIGH, maskOf, NOT_RECORDED, type Pin } from "./capture/capture";

/** Eight rising edges of SCK, or the fewer that end a frame. The first clock is in the top bits. */
export interface Octet {
  si: number;
  so: number;
  /** I/O3 to I/O0 at each clock. */
  nibbles: number;
  clocks: number;
  firstUs: number;
  lastUs: number;
}

export type SidePin = Exclude<Pin, "cs" | "sck" | "si" | "so">;

export interface BusListener {
  /** By how much a recorded edge may lag the real one. */
  resolutionUs: number;
  select(atUs: number, mode: SpiMode): void;
  octet(octet: Octet): void;
  /** SO changed between two octets, while the clock stood still. */
  soMoved(atUs: number, high: boolean): void;
  deselect(atUs: number): void;
  pin(pin: SidePin, high: boolean, atUs: number): void;
  /** The recording stops, or takes up again in the middle of a frame. */
  interrupt(atUs: number, how: "stops" | "starts-in-frame"): void;
}

const [CS, SCK, SO] = [maskOf("cs"), maskOf("sck"), maskOf("so")];
const SIDE_PINS: SidePin[] = ["vcc", "wp", "reset", "ready"];
const SIDE_MASK = SIDE_PINS.reduce((mask, pin) => mask | maskOf(pin), 0);
/** SO follows a clock edge within nanoseconds. A change this much later has another cause. */
const SO_SETTLES_US = 1;

/** Turns levels into frames. Modes 0 and 3 both sample on the rising edge. */
export class SpiDecoder {
  /** Whether SO has been both high and low within frames. */
  soIsAlive = false;
  /** The shortest time that SCK kept a level within a frame. */
  shortestPhaseUs = Infinity;
  private levels = NOT_RECORDED;
  private changedUs = -Infinity;
  private clockEdgeUs = -Infinity;
  private inFrame = false;
  private firstSo?: number;
  private octet = emptyOctet();

  constructor(
    private readonly listener: BusListener,
    private readonly sampleRateHz?: number,
  ) {
    listener.resolutionUs = sampleRateHz ? 1e6 / sampleRateHz : Infinity;
  }

  change(atUs: number, levels: number): void {
    const { listener, levels: before } = this;
    // Where the file does not give its sample period, the closest two edges bound it.
    if (!this.sampleRateHz && atUs - this.changedUs < listener.resolutionUs)
      listener.resolutionUs = atUs - this.changedUs;
    this.changedUs = atUs;
    this.levels = levels;
    if (levels === NOT_RECORDED) return this.stop(atUs);
    if (before === NOT_RECORDED) {
      this.reportPins(ALL_HIGH ^ levels, atUs);
      if (!(levels & CS)) listener.interrupt(atUs, "starts-in-frame");
      return;
    }
    const changed = before ^ levels;
    if (changed & SIDE_MASK) this.reportPins(changed, atUs);
    if (changed & before & CS) {
      this.inFrame = true;
      this.clockEdgeUs = -Infinity;
      listener.select(atUs, before & SCK ? 3 : 0);
    }
    if (!this.inFrame) return;
    if (levels & CS) {
      // In mode 3, the last edge and CS may rise within one sample.
      if (changed & levels & SCK && this.octet.clocks === 7) this.clock(atUs, before);
      this.endFrame();
      listener.deselect(atUs);
    } else if (changed & SCK) {
      this.shortestPhaseUs = Math.min(this.shortestPhaseUs, atUs - this.clockEdgeUs);
      this.clockEdgeUs = atUs;
      if (levels & SCK) this.clock(atUs, levels);
    } else if (changed & SO && this.octet.clocks === 0) {
      if (atUs - this.clockEdgeUs > SO_SETTLES_US + listener.resolutionUs) listener.soMoved(atUs, (levels & SO) !== 0);
    }
  }

  stop(atUs: number): void {
    this.endFrame();
    this.listener.interrupt(atUs, "stops");
  }

  private reportPins(changed: number, atUs: number): void {
    for (const pin of SIDE_PINS)
      if (changed & maskOf(pin)) this.listener.pin(pin, (this.levels & maskOf(pin)) !== 0, atUs);
  }

  private clock(atUs: number, levels: number): void {
    const { octet } = this;
    const so = (levels >> 1) & 1;
    this.firstSo ??= so;
    if (so !== this.firstSo) this.soIsAlive = true;
    if (octet.clocks === 0) octet.firstUs = atUs;
    octet.lastUs = atUs;
    const place = 8 - ++octet.clocks;
    octet.si |= (levels & 1) << place;
    octet.so |= so << place;
    octet.nibbles |= (levels & 0xf) << (4 * place);
    if (place === 0) this.flush();
  }

  private endFrame(): void {
    if (this.octet.clocks > 0) this.flush();
    this.inFrame = false;
  }

  private flush(): void {
    this.listener.octet(this.octet);
    this.octet = emptyOctet();
  }
}

const emptyOctet = (): Octet => ({ si: 0, so: 0, nibbles: 0, clocks: 0, firstUs: 0, lastUs: 0 });
