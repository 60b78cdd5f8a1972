import { joined } from "../../bytes";
import type { VirtualClock } from "../../emulator/clock";
import type { Emulator } from "../../emulator/emulator";
import { NO_DATA } from "../../rig";
import {
  ACK,
  CODES,
  EMULATOR_NAME,
  littleEndian,
  MAP_BYTES,
  MAX_LENGTH,
  NAK,
  NAME_BYTES,
  numberIn,
  SPI_BUS,
  SPI_HEADER_BYTES,
  VERSION,
} from "../protocol";
import type { Firmware } from "./firmware";

const FIRST_CLOCK_HZ = 8e6;
/** How long CS stays low after the last clock, and then high. */
const CS_US = 0.5;
const PARAMETER_BYTES: Record<number, number> = { [CODES.setBus]: 1, [CODES.setClock]: 4, [CODES.pinDrivers]: 1 };
const REFUSED = Uint8Array.of(NAK);

const accepted = (...bytes: number[]): Uint8Array => Uint8Array.of(ACK, ...bytes);

/** What a programmer does with each command. Bus time advances `clock`, which the chip shares. */
export class EmulatedProgrammer {
  private readonly codes: number[];
  private clockHz: number;

  constructor(
    private readonly chip: Pick<Emulator, "select" | "exchange" | "deselect">,
    readonly clock: VirtualClock,
    readonly firmware: Firmware,
  ) {
    this.codes = Object.values(CODES).filter((code) => !firmware.lacks.includes(code));
    this.clockHz = firmware.clockFor(FIRST_CLOCK_HZ);
  }

  /** The length of the command that starts `input`, as far as `input` tells. */
  requestLength(input: Uint8Array): number {
    if (!this.codes.includes(input[0])) return 1;
    if (input[0] !== CODES.spi) return 1 + (PARAMETER_BYTES[input[0]] ?? 0);
    if (input.length < SPI_HEADER_BYTES) return SPI_HEADER_BYTES;
    const sendLength = numberIn(input.subarray(1, 4));
    // A length beyond the limit is refused at once, with whatever has come after it.
    return sendLength > this.firmware.longestSend ? input.length : SPI_HEADER_BYTES + sendLength;
  }

  answer(request: Uint8Array): Uint8Array {
    const { firmware } = this;
    switch (this.codes.includes(request[0]) ? request[0] : undefined) {
      case CODES.spi:
        return this.transfer(request);
      case CODES.setClock:
        return this.setClock(numberIn(request.subarray(1)));
      case CODES.noOp:
      case CODES.pinDrivers:
        return accepted();
      case CODES.sync:
        return Uint8Array.of(NAK, ACK);
      case CODES.version:
        return accepted(...littleEndian(VERSION, 2));
      case CODES.commandMap:
        return accepted(...this.commandMap());
      case CODES.name:
        return accepted(...Buffer.from(EMULATOR_NAME.padEnd(NAME_BYTES, "\0")));
      case CODES.bufferSize:
        return accepted(...littleEndian(firmware.bufferBytes, 2));
      case CODES.buses:
        return accepted(SPI_BUS);
      case CODES.setBus:
        return request[1] & SPI_BUS ? accepted() : REFUSED;
      case CODES.longestSend:
        return accepted(...littleEndian(firmware.longestSend & MAX_LENGTH, 3));
      case CODES.longestReceive:
        return accepted(...littleEndian(firmware.longestReceive & MAX_LENGTH, 3));
      default:
        return firmware.silentWhenLacking ? NO_DATA : REFUSED;
    }
  }

  private commandMap(): Uint8Array {
    const map = new Uint8Array(MAP_BYTES);
    for (const code of this.codes) map[code >> 3] |= 1 << (code & 7);
    return map;
  }

  private setClock(hz: number): Uint8Array {
    if (hz === 0) return REFUSED;
    this.clockHz = this.firmware.clockFor(hz);
    return accepted(...littleEndian(this.clockHz, 4));
  }

  private transfer(request: Uint8Array): Uint8Array {
    const { chip, clock, firmware } = this;
    const [sendLength, receive] = [1, 4].map((at) => numberIn(request.subarray(at, at + 3)));
    if (sendLength > firmware.longestSend || receive > firmware.longestReceive) return REFUSED;
    chip.select({ clockHz: this.clockHz });
    chip.exchange(request.subarray(SPI_HEADER_BYTES));
    const received = chip.exchange(new Uint8Array(receive));
    clock.advance(CS_US);
    chip.deselect();
    clock.advance(CS_US);
    return joined([accepted(), received]);
  }
}
