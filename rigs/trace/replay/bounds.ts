/** Bytes of which only some bits are known. An unknown bit is 0 in `low` and 1 in `high`. */
export interface Bounds {
  low: Uint8Array;
  high: Uint8Array;
}

/** Bytes from the bus. `valid` marks the bits that were really seen. */
export interface Seen {
  bytes: Uint8Array;
  valid: Uint8Array;
}

export const copyOf = ({ low, high }: Bounds): Bounds => ({ low: low.slice(), high: high.slice() });

export const within = ({ low, high }: Bounds, from: number, length: number): Bounds => ({
  low: low.subarray(from, from + length),
  high: high.subarray(from, from + length),
});

export function forget({ low, high }: Bounds): void {
  low.fill(0);
  high.fill(0xff);
}

/** Keeps only what `bounds` and `other` agree on. */
export function widen({ low, high }: Bounds, other: Bounds): void {
  for (let at = 0; at < low.length; at++) {
    low[at] &= other.low[at];
    high[at] |= other.high[at];
  }
}

/** The known bits of one byte that were seen otherwise. */
export const wrongBits = ({ low, high }: Bounds, { bytes, valid }: Seen, at: number): number =>
  ((low[at] & ~bytes[at]) | (~high[at] & bytes[at])) & valid[at];

export function learn({ low, high }: Bounds, { bytes, valid }: Seen): void {
  for (let at = 0; at < low.length; at++) {
    const open = (low[at] ^ high[at]) & valid[at];
    low[at] |= open & bytes[at];
    high[at] &= ~open | bytes[at];
  }
}

/** Whether two runs of bytes differ, or nothing if that rests on unknown bits. */
export function differ(a: Bounds, b: Bounds): boolean | undefined {
  let unknown = 0;
  for (let at = 0; at < a.low.length; at++) {
    if ((a.low[at] & ~b.high[at]) | (b.low[at] & ~a.high[at])) return true;
    unknown |= (a.low[at] ^ a.high[at]) | (b.low[at] ^ b.high[at]);
  }
  return unknown ? undefined : false;
}
