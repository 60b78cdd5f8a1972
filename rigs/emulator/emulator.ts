import { NO_DATA, type ControlPin, type Lines, type Violation } from "../rig";
import { VirtualClock, type Clock } from "./clock";
import { Die } from "./die";
import { Frame, type BusSettings, type LineLevels } from "./frame";
import { applyHistory } from "./history";
import { checkNumber, partFor, traitsFor, type EmulatorOptions } from "./options";
import { Scratch } from "./scratch";

export type { EmulatorOptions };

/** Without a clock of the caller's, the bus has to pass the time, or a driver would poll for ever. */
const DEFAULT_CLOCK_HZ = 1e6;

const asBytes = (bytes: ArrayLike<number>): Uint8Array => (bytes instanceof Uint8Array ? bytes : new Uint8Array(bytes));

/** An AT45 chip, seen from its pins. It starts powered, idle and past its power-up delays. */
export class Emulator {
  /** @internal The inside of the chip, for faults and trace replay. */
  readonly die: Die;
  private readonly clock: Clock;
  private readonly clockHz?: number;
  private readonly spare = new Scratch();
  private readonly zeros = new Scratch();
  private frame?: Frame;

  constructor(options: EmulatorOptions) {
    const { clock, clockHz = clock ? undefined : DEFAULT_CLOCK_HZ, seed = 1 } = options;
    const part = partFor(options);
    checkNumber("seed", seed, 0);
    if (clockHz !== undefined) checkNumber("clockHz", clockHz, 1);
    this.clock = clock ?? new VirtualClock();
    this.clockHz = clockHz;
    this.die = new Die(part, part.geometry(options.pageSize), traitsFor(part, options), seed, this.clock);
    applyHistory(this.die, options);
  }

  get pageSize(): number {
    return this.current.geometry.pageSize;
  }

  /** What the host has done against the datasheet so far. */
  get violations(): Violation[] {
    return this.die.violations;
  }

  /** The level of RDY/BUSY. It is always high on a part without the pin. */
  get readyPin(): boolean {
    return this.current.pins.readyIsHigh();
  }

  /** When the chip will next change by itself, or Infinity. A virtual clock can skip straight to it. */
  get nextEventUs(): number {
    return this.current.timeline.nextUs;
  }

  /** Lets time pass, as a driver's delay does. A clock that runs by itself is not affected. */
  delay(us: number): void {
    checkNumber("A delay", us, 0);
    this.clock.advance?.(us);
  }

  /** One whole frame: sends `send`, then clocks in `receive` bytes and returns them. */
  transfer(send: ArrayLike<number>, receive = 0, bus: BusSettings = {}): Uint8Array {
    return this.transferInto(asBytes(send), receive > 0 ? new Uint8Array(receive) : NO_DATA, bus);
  }

  /** @internal The same, for a caller that brings the array to receive into. */
  transferInto(send: Uint8Array, received: Uint8Array, bus: BusSettings): Uint8Array {
    const frame = this.open(bus);
    frame.exchange(send, 1, this.spare.take(send.length));
    if (received.length > 0) frame.exchange(this.zeros.take(received.length), 1, received);
    this.deselect();
    return received;
  }

  /** CS falls. */
  select(bus: BusSettings = {}): void {
    this.open(bus);
  }

  /** Shifts bytes in, and returns the bytes that were shifted out meanwhile. */
  exchange(sent: ArrayLike<number>, lines: Lines = 1): Uint8Array {
    const { undriven } = this.current.traits;
    return this.frame?.exchange(asBytes(sent), lines) ?? new Uint8Array(sent.length).fill(undriven);
  }

  /** Shifts only the top `bits` bits of a byte. */
  exchangeBits(byte: number, bits: number): number {
    const { undriven } = this.current.traits;
    return this.frame?.exchangeBits(byte, bits, 1) ?? undriven;
  }

  /** The chip's side of the I/O lines, as the host would sample them at the next rising edge of SCK. */
  output(): LineLevels {
    const { undriven } = this.current.traits;
    return this.frame?.output() ?? { levels: undriven & 0xf, driven: 0 };
  }

  /** One rising edge of SCK. Bit 0 of `levels` is SI, and bits 1 to 3 are the other lines of dual and quad I/O. */
  tick(levels: number): void {
    this.die.timeline.catchUp();
    this.frame?.tick(levels);
  }

  /** CS rises. */
  deselect(): void {
    this.die.timeline.catchUp();
    this.frame?.end();
    this.frame = undefined;
  }

  setPin(pin: ControlPin, high: boolean): void {
    const { pins } = this.current;
    if (pin === "wp") pins.setWp(high);
    else pins.setReset(high);
    if (pins.inReset) this.frame?.abandon();
  }

  setPower(on: boolean): void {
    const { power } = this.current;
    if (on) return power.switchOn();
    power.switchOff();
    this.frame?.abandon();
  }

  /** A copy of the array, laid out as flashrom lays it out. */
  image(): Uint8Array {
    const { geometry, array } = this.current;
    const image = new Uint8Array(geometry.bytes);
    for (let page = 0; page < geometry.pages; page++) image.set(array.read(page), page * geometry.pageSize);
    return image;
  }

  private open({ mode, clockHz = this.clockHz }: BusSettings): Frame {
    const die = this.current;
    return (this.frame ??= new Frame(die, this.clock, { mode, clockHz }));
  }

  private get current(): Die {
    this.die.timeline.catchUp();
    return this.die;
  }
}
