import { InputError } from "../../../specs/input/input-error";
import { didYouMean } from "../../../specs/input/suggest";
import { CODES } from "../protocol";

/** The ways in which programmers differ. */
export interface Firmware {
  bufferBytes: number;
  longestSend: number;
  longestReceive: number;
  /** The commands missing from its map. */
  lacks: number[];
  /** Whether a command that it lacks gets no answer, rather than a NAK. */
  silentWhenLacking: boolean;
  /** The clock that it gives when asked for `hz`. */
  clockFor(hz: number): number;
  /** The time of one byte on its serial line, or 0 for a line too fast to matter. */
  lineByteUs: number;
  /** How long it is deaf after a host has connected. */
  bootUs: number;
}

const halvedFrom =
  (topHz: number, halvings: number): Firmware["clockFor"] =>
  (hz) =>
    topHz / 2 ** Math.min(halvings, Math.max(0, Math.ceil(Math.log2(topHz / hz))));

const dividedFrom =
  (topHz: number): Firmware["clockFor"] =>
  (hz) =>
    Math.floor(topHz / Math.ceil(topHz / Math.max(hz, 2000)));

export const PLAIN_FIRMWARE: Firmware = {
  bufferBytes: 8192,
  longestSend: 4096,
  longestReceive: 1 << 16,
  lacks: [],
  silentWhenLacking: false,
  clockFor: (hz) => Math.max(1000, Math.min(hz, 133e6)),
  lineByteUs: 0,
  bootUs: 0,
};

const IMITATIONS: Record<string, Partial<Firmware>> = {
  "pico-serprog": { lacks: [CODES.longestSend, CODES.longestReceive], clockFor: dividedFrom(62.5e6) },
  "pico-fork": { longestSend: 256, longestReceive: 256, clockFor: dividedFrom(62.5e6) },
  "stm32-vserprog": { lacks: [CODES.pinDrivers], silentWhenLacking: true, clockFor: halvedFrom(36e6, 7) },
  "frser-duino": { bufferBytes: 1024, lineByteUs: 1e7 / 115_200, bootUs: 1.5e6, clockFor: halvedFrom(8e6, 6) },
  "esp32-serprog": { longestSend: 2047, longestReceive: 2047, clockFor: dividedFrom(40e6) },
};

export function firmwareNamed(name: string): Firmware {
  const names = Object.keys(IMITATIONS);
  if (names.includes(name)) return { ...PLAIN_FIRMWARE, ...IMITATIONS[name] };
  throw new InputError(`Unknown firmware "${name}": use ${names.join(", ")}.${didYouMean(name, names)}`);
}
