/** What every recording format gives: named channels, and their levels each time one changes. */

/** The chip's pins, by their bit in a word of levels. The first four are I/O0 to I/O3. */
export const PINS = ["si", "so", "wp", "reset", "sck", "cs", "ready", "vcc"] as const;
export type Pin = (typeof PINS)[number];

export const maskOf = (pin: Pin): number => 1 << PINS.indexOf(pin);

/** A pin without a channel reads high. */
export const ALL_HIGH = (1 << PINS.length) - 1;

/** In place of levels: the recording has a hole here. */
export const NOT_RECORDED = -1;

export interface Channel {
  name: string;
  /** The enclosing modules of a simulation, outermost first. */
  scope: string[];
  /** Channels with the same signal are one wire under several names. */
  signal: string;
  /** Its bit in a sample or a vector. */
  bit: number;
}

export type Wiring = Partial<Record<Pin, Channel>>;

export interface Capture {
  format: "sigrok" | "vcd";
  channels: Channel[];
  sampleRateHz?: number;
  /** Whether it comes from an HDL simulator, where `reset` or `ready` need not be the chip's. */
  simulated: boolean;
  /** Streams the file from its start. Resolves to the time at which it ends. */
  scan(wiring: Wiring, onChange: (atUs: number, levels: number) => void): Promise<number>;
}

export const wiredPins = (wiring: Wiring): [Pin, Channel][] =>
  PINS.flatMap((pin): [Pin, Channel][] => (wiring[pin] ? [[pin, wiring[pin]]] : []));

/** A rate as sigrok writes it, such as `33.333333 MHz`, or nothing if `text` is not one. */
export function parseRate(text: string): number | undefined {
  const [, digits, prefix] = /^(\d+(?:[.,]\d+)?)\s*([kmg]?)(?:hz)?$/i.exec(text.trim()) ?? [];
  if (digits === undefined) return undefined;
  return Number(digits.replace(",", ".")) * 1000 ** ["", "k", "m", "g"].indexOf(prefix.toLowerCase()) || undefined;
}
