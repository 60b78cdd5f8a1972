import { loadSpec } from "../../specs/load";
import { Part } from "../../specs/part";
import { NO_DATA, type ControlPin, type Lines, type Violation } from "../rig";
import { VirtualClock, type Clock } from "./clock";
import { Die } from "./die";
import { Frame, type BusSettings, type LineLevels } from "./frame";
import { applyHistory, type History } from "./history";
import { defaultTraits, type Traits } from "./traits";

export interface EmulatorOptions extends History, Partial<Traits> {
  /** A part id, name, ordering code or spec file. */
  part: string | Part;
  pageSize?: number;
  seed?: number;
  /** By default, a virtual clock that only the bus advances. */
  clock?: Clock;
}

function toPart(part: string | Part): Part {
  if (typeof part !== "string") return part;
  const { spec, orderingCode } = loadSpec(part);
  return new Part(spec, { orderingCode });
}

/** An AT45 chip, seen from its pins. It starts powered, idle and past its power-up delays. */
export class Emulator {
  /** @internal The inside of the chip, for faults and trace replay. */
  readonly die: Die;
  private readonly clock: Clock;
  private frame?: Frame;

  constructor(options: EmulatorOptions) {
    const part = toPart(options.part);
    const traits = Object.entries(defaultTraits(part)).map(([name, value]) => [
      name,
      options[name as keyof Traits] ?? value,
    ]);
    this.clock = options.clock ?? new VirtualClock();
    this.die = new Die(
      part,
      part.geometry(options.pageSize),
      Object.fromEntries(traits) as Traits,
      options.seed ?? 1,
      this.clock,
    );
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

  /** One whole frame: sends `send`, then clocks in `receive` bytes and returns them. */
  transfer(send: ArrayLike<number>, receive = 0, bus: BusSettings = {}): Uint8Array {
    this.select(bus);
    this.exchange(send instanceof Uint8Array ? send : Uint8Array.from(send));
    const received = receive > 0 ? this.exchange(new Uint8Array(receive)) : NO_DATA;
    this.deselect();
    return received;
  }

  /** CS falls. */
  select(bus: BusSettings = {}): void {
    this.frame ??= new Frame(this.current, this.clock, bus);
  }

  /** Shifts bytes in, and returns the bytes that were shifted out meanwhile. */
  exchange(sent: Uint8Array, lines: Lines = 1): Uint8Array {
    const { undriven } = this.current.traits;
    return this.frame?.exchange(sent, lines) ?? new Uint8Array(sent.length).fill(undriven);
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

  private get current(): Die {
    this.die.timeline.catchUp();
    return this.die;
  }
}
