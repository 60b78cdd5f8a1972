/** Bytes, times and ranges, written as the datasheets write them. */

const digits = (byte: number): string => byte.toString(16).toUpperCase().padStart(2, "0");

export const hexByte = (byte: number): string => `${digits(byte)}h`;

export const hexBytes = (bytes: Iterable<number>): string => Array.from(bytes, digits).join(" ");

export const parseHex = (text: string): Uint8Array =>
  Uint8Array.from(text.match(/\w\w/g) ?? [], (d) => parseInt(d, 16));

const rounded = (value: number): number => Number(value.toPrecision(3));

export function formatUs(exactUs: number): string {
  const us = rounded(exactUs);
  if (us >= 1e6) return `${rounded(us / 1e6)} s`;
  return us >= 1e3 ? `${rounded(us / 1e3)} ms` : `${rounded(us)} µs`;
}

export const formatHz = (hz: number): string => (hz >= 1e6 ? `${rounded(hz / 1e6)} MHz` : `${rounded(hz / 1e3)} kHz`);

/** Ascending numbers as `0-7, 12`, cut short after `most` runs. */
export function formatRanges(numbers: readonly number[], most = 8): string {
  const runs: [number, number][] = [];
  for (const number of numbers) {
    const last = runs.at(-1);
    if (last?.[1] === number - 1) last[1] = number;
    else runs.push([number, number]);
  }
  const shown = runs.slice(0, most).map(([from, to]) => (from === to ? `${from}` : `${from}-${to}`));
  return shown.join(", ") + (runs.length > most ? ` and ${runs.length - most} more ranges` : "");
}

export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;
