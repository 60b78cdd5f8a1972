import {
  AVRIOPort,
  AVRSPI,
  AVRTimer,
  AVRUSART,
  avrInstruction,
  CPU,
  PinState,
  portBConfig,
  portCConfig,
  portDConfig,
  spiConfig,
  timer0Config,
  usart0Config,
} from "avr8js";
import type { Firmware } from "./firmware";

/** What a pin does to its wire. */
export type Drive = "low" | "high" | "pull-up" | "none";

/** What is soldered to the processor. Pins have their Arduino numbers. */
export interface Wiring {
  pinsChanged(): void;
  /** The level on a pin that is an input. */
  levelAt(pin: number): boolean;
  /** One byte from the SPI hardware, and the answer. */
  exchange(sent: number): number;
}

export const SPI_PINS = { mosi: 11, miso: 12, sck: 13 };

const FLASH_BYTES = 32768;
const RAM_BYTES = 2048;
const UNTOUCHED = 0xa5;
const SPCR = { enable: 0x40, polarity: 0x08, phase: 0x04 };
/** A jump in time must be shorter than one turn of the timer behind `micros`, or an overflow would be lost. */
const LONGEST_JUMP_CYCLES = 16000;
const PORTS = [
  { config: portDConfig, firstPin: 0, pins: 8 },
  { config: portBConfig, firstPin: 8, pins: 6 },
  { config: portCConfig, firstPin: 14, pins: 6 },
];
const DRIVES: Record<PinState, Drive> = {
  [PinState.Low]: "low",
  [PinState.High]: "high",
  [PinState.InputPullUp]: "pull-up",
  [PinState.Input]: "none",
};

/** An ATmega328P in avr8js, from a reset onwards. */
export class Mcu {
  readonly usart: AVRUSART;
  private readonly cpu: CPU;
  private readonly spi: AVRSPI;
  private readonly pins: { port: AVRIOPort; bit: number }[] = [];

  constructor(
    private readonly firmware: Firmware,
    wiring: Wiring,
  ) {
    const flash = new Uint8Array(FLASH_BYTES);
    flash.set(firmware.flash);
    const cpu = (this.cpu = new CPU(new Uint16Array(flash.buffer), RAM_BYTES));
    cpu.data.fill(UNTOUCHED, cpu.data.length - RAM_BYTES);
    new AVRTimer(cpu, timer0Config);
    this.usart = new AVRUSART(cpu, usart0Config, firmware.mhz * 1e6);
    this.spi = new AVRSPI(cpu, spiConfig, firmware.mhz * 1e6);

    let answer = 0;
    const complete = (): void => this.spi.completeTransfer(answer);
    this.spi.onByte = (sent) => {
      answer = wiring.exchange(sent);
      cpu.addClockEvent(complete, this.spi.transferCycles);
    };
    cpu.writeHooks[spiConfig.SPCR] = (value) => {
      cpu.data[spiConfig.SPCR] = value;
      wiring.pinsChanged();
      return true;
    };

    for (const { config, firstPin, pins } of PORTS) {
      const port = new AVRIOPort(cpu, config);
      for (let bit = 0; bit < pins; bit++) this.pins.push({ port, bit });
      port.addListener(() => wiring.pinsChanged());
      cpu.readHooks[config.PIN] = () => {
        const outputs = cpu.data[config.DDR];
        let levels = cpu.data[config.PORT] & outputs;
        for (let bit = 0; bit < pins; bit++) {
          if (!(outputs & (1 << bit)) && wiring.levelAt(firstPin + bit)) levels |= 1 << bit;
        }
        return levels;
      };
    }
  }

  get elapsedUs(): number {
    return this.cpu.cycles / this.firmware.mhz;
  }

  /** The clock of the SPI hardware, while that is on. */
  get spiClockHz(): number | undefined {
    return this.control & SPCR.enable ? this.spi.spiFrequency : undefined;
  }

  /** Whether the SPI hardware is in mode 0 or 3, and sends the high bit first. */
  get spiSuitsChip(): boolean {
    return !(this.control & SPCR.polarity) === !(this.control & SPCR.phase) && this.spi.dataOrder === "msbFirst";
  }

  /** The RAM between the variables and the deepest that the stack has been. */
  get spareRamBytes(): number {
    const free = this.cpu.data.subarray(this.cpu.data.length - RAM_BYTES + this.firmware.staticRamBytes);
    return free.findIndex((byte) => byte !== UNTOUCHED);
  }

  drive(pin: number): Drive {
    const { port, bit } = this.pins[pin];
    const drive = DRIVES[port.pinState(bit)];
    if (pin !== SPI_PINS.sck || !(this.control & SPCR.enable) || (drive !== "low" && drive !== "high")) return drive;
    return this.control & SPCR.polarity ? "high" : "low";
  }

  /** Runs for `us`, or until the firmware enters `loop` or `yield`, and says which. */
  run(us: number): "loop" | "yield" | undefined {
    const { cpu } = this;
    const { loopAddress, yieldAddress, mhz } = this.firmware;
    for (const end = cpu.cycles + us * mhz; cpu.cycles < end;) {
      avrInstruction(cpu);
      cpu.tick();
      if (cpu.pc === loopAddress) return "loop";
      if (cpu.pc === yieldAddress) return "yield";
    }
    return undefined;
  }

  /** Holds the processor still for up to `us` while its timer runs on, as a slow `yield` would. */
  stall(us: number): void {
    this.cpu.cycles += Math.max(0, Math.min(LONGEST_JUMP_CYCLES, Math.floor(us * this.firmware.mhz)));
  }

  private get control(): number {
    return this.cpu.data[spiConfig.SPCR];
  }
}
