/** Finds the stretches of data that the board can make for itself. */
import { PATTERN } from "./protocol";

export interface Stretch {
  bytes: Uint8Array;
  /** How the board makes it from its first four bytes. Without one, it has to be sent. */
  pattern?: (typeof PATTERN)[keyof typeof PATTERN];
}

/** Anything shorter is cheaper to send than to describe. */
const SHORTEST_PATTERN = 16;
const LONGEST_PATTERN = 0xffff;

function constantLength(data: Uint8Array, from: number, end: number): number {
  let at = from;
  while (at < end && data[at] === data[from]) at++;
  return at - from;
}

/** The stream of `Random.fill`, each byte XORed with `flip`. */
function xorshiftLength(data: Uint8Array, from: number, end: number, flip: number): number {
  let word = (data[from] | (data[from + 1] << 8) | (data[from + 2] << 16) | (data[from + 3] << 24)) ^ (flip ? -1 : 0);
  let length = 0;
  while (from + length < end && (((word >>> (8 * (length % 4))) & 0xff) ^ flip) === data[from + length]) {
    if (++length % 4 > 0) continue;
    word ^= word << 13;
    word ^= word >>> 17;
    word ^= word << 5;
  }
  return length;
}

function patternAt(data: Uint8Array, from: number): Stretch | undefined {
  const end = Math.min(data.length, from + LONGEST_PATTERN);
  const found = (length: number, pattern: Stretch["pattern"]): Stretch | undefined =>
    length < SHORTEST_PATTERN ? undefined : { bytes: data.subarray(from, from + length), pattern };
  return (
    found(constantLength(data, from, end), PATTERN.constant) ??
    found(xorshiftLength(data, from, end, 0), PATTERN.xorshift) ??
    found(xorshiftLength(data, from, end, 0xff), PATTERN.invertedXorshift)
  );
}

export function findStretches(data: Uint8Array): Stretch[] {
  const stretches: Stretch[] = [];
  let plainFrom = 0;
  for (let at = 0; at + SHORTEST_PATTERN <= data.length;) {
    const stretch = patternAt(data, at);
    if (!stretch) {
      at++;
      continue;
    }
    if (at > plainFrom) stretches.push({ bytes: data.subarray(plainFrom, at) });
    stretches.push(stretch);
    plainFrom = at += stretch.bytes.length;
  }
  if (plainFrom < data.length) stretches.push({ bytes: data.subarray(plainFrom) });
  return stretches;
}
