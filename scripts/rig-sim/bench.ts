/** The circuit of docs/controller.md, between the processor's pins and emulated chips. */
import type { Emulator } from "../../rigs/emulator/emulator";
import { SPI_PINS, type Drive, type Mcu, type Wiring } from "./mcu";

/** The wires that can be left loose. `dual` puts a one-way buffer in SI. */
export const WIRES = ["wp", "reset", "ready", "power", "supply", "dual", "cs", "sck", "si", "so"] as const;
export type Wire = (typeof WIRES)[number];

export const CHIP_SELECTS = [2, 4, 7, 8];
const PINS = { ready: 3, wp: 5, reset: 6, simulated: 9, power: 14, supply: 15, ...SPI_PINS };
/** I/O0 to I/O3. */
const DATA_LINES = [
  { wire: "si", pin: PINS.mosi },
  { wire: "so", pin: PINS.miso },
  { wire: "wp", pin: PINS.wp },
  { wire: "reset", pin: PINS.reset },
] as const;
const SIGNAL_PINS = [...CHIP_SELECTS, PINS.sck, PINS.ready, ...DATA_LINES.map(({ pin }) => pin)];
const UNDRIVEN = { levels: 0xf, driven: 0 };

export class Bench implements Wiring {
  /** Absent while the board is in reset, when every pin floats. */
  mcu?: Mcu;
  /** What the board has done that would strain or confuse a real chip. */
  readonly abuses = new Set<string>();
  powered = true;
  selected?: Emulator;
  private sck = false;
  private readonly controls = { wp: true, reset: true };
  /** What the chip showed at the last rising edge. It holds that until SCK falls. */
  private held?: typeof UNDRIVEN;
  private readonly oneByte = new Uint8Array(1);

  constructor(
    private readonly chips: Emulator[],
    readonly loose: Set<Wire>,
    private readonly afterFrame: () => void,
  ) {}

  pinsChanged(): void {
    const powered = this.driveOn("power", PINS.power) !== "low";
    if (powered !== this.powered) for (const chip of this.chips) chip.setPower(powered);
    this.powered = powered;
    if (!powered && SIGNAL_PINS.some((pin) => ["high", "pull-up"].includes(this.mcu?.drive(pin) ?? ""))) {
      this.abuses.add("A signal line fed a chip whose supply was off.");
    }
    for (const pin of ["wp", "reset"] as const) {
      const high = this.driveOn(pin, PINS[pin]) !== "low";
      if (high !== this.controls[pin]) for (const chip of this.chips) chip.setPin(pin, high);
      this.controls[pin] = high;
    }
    const sck = this.driveOn("sck", PINS.sck) === "high";
    if (sck !== this.sck && this.selected) this.clockEdge(this.selected, sck);
    this.sck = sck;
    this.followChipSelects();
    if (this.selected && !this.mcu?.spiClockHz) this.checkContention();
  }

  levelAt(pin: number): boolean {
    const { loose, powered } = this;
    switch (pin) {
      case PINS.simulated:
        return false;
      case PINS.power:
        return !loose.has("power");
      case PINS.supply:
        return powered && !loose.has("supply");
      case PINS.ready:
        if (loose.has("ready")) return this.mcu?.drive(pin) === "pull-up";
        return powered && this.chips.every((chip) => chip.readyPin);
    }
    const line = DATA_LINES.findIndex((candidate) => candidate.pin === pin);
    if (line < 0) return powered;
    const cutOff = loose.has(DATA_LINES[line].wire) || (pin === PINS.mosi && loose.has("dual"));
    return powered && !cutOff && Boolean(this.chipOutput().levels & (1 << line));
  }

  exchange(sent: number): number {
    const { selected, loose } = this;
    if (loose.has("so") && !selected) return 0;
    if (!selected || loose.has("sck")) return 0xff;
    this.oneByte[0] = loose.has("si") ? 0xff : sent;
    const received = selected.exchange(this.oneByte)[0];
    return loose.has("so") ? 0 : received;
  }

  private driveOn(wire: Wire, pin: number): Drive {
    return !this.mcu || this.loose.has(wire) ? "none" : this.mcu.drive(pin);
  }

  private chipOutput(): typeof UNDRIVEN {
    return this.held ?? this.selected?.output() ?? UNDRIVEN;
  }

  private clockEdge(chip: Emulator, rising: boolean): void {
    this.held = rising ? chip.output() : undefined;
    if (!rising) return;
    let levels = 0;
    DATA_LINES.forEach(({ wire, pin }, line) => (levels |= this.driveOn(wire, pin) === "low" ? 0 : 1 << line));
    chip.tick(levels);
  }

  private followChipSelects(): void {
    const low = this.chips.filter((_, socket) => this.driveOn("cs", CHIP_SELECTS[socket]) === "low");
    if (low.length > 1) this.abuses.add("Two chips were selected at once.");
    if (low[0] === this.selected) return;
    this.selected?.deselect();
    if (this.selected) this.afterFrame();
    [this.selected] = low;
    this.held = undefined;
    const clockHz = this.mcu?.spiClockHz;
    if (clockHz && !this.mcu?.spiSuitsChip) this.abuses.add("The SPI hardware was not in mode 0 or 3, high bit first.");
    this.selected?.select({ mode: this.sck ? 3 : 0, clockHz });
  }

  private checkContention(): void {
    const { driven } = this.chipOutput();
    DATA_LINES.forEach(({ wire, pin }, line) => {
      if (!(driven & (1 << line))) return;
      const drive = this.driveOn(wire, pin);
      if (drive === "low" || drive === "high" || (wire === "si" && this.loose.has("dual"))) {
        this.abuses.add(`The board and the chip both drove I/O${line}.`);
      }
    });
  }
}
