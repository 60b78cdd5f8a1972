/** Mixes a seed with a label, so that each use gets its own stream however many others there are. */
export function deriveSeed(seed: number, label: string | number): number {
  let hash = seed ^ 0x811c9dc5;
  if (typeof label === "number") hash = Math.imul(hash, 0x9e3779b1) ^ label;
  else for (let at = 0; at < label.length; at++) hash = Math.imul(hash ^ label.charCodeAt(at), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

/**
 * Xorshift32 (13, 17, 5). Bytes are its successive states, little-endian, so the first four bytes of a pattern give
 * the rest, and a rig controller can make a page of it without being sent the page.
 */
export class Random {
  private state: number;

  constructor(seed: number, label: string | number = "") {
    this.state = deriveSeed(seed, label) | 0 || 1;
  }

  word(): number {
    let x = this.state;
    x ^= x << 13;
    x ^= x >>> 17;
    x ^= x << 5;
    this.state = x;
    return x >>> 0;
  }

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    return this.word() / 2 ** 32;
  }

  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  chance(probability = 0.5): boolean {
    return this.fraction() < probability;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  fill(bytes: Uint8Array): Uint8Array {
    let x = this.state;
    // A write past the end of a typed array is dropped, which trims the last word.
    for (let at = 0; at < bytes.length; at += 4) {
      x ^= x << 13;
      x ^= x >>> 17;
      x ^= x << 5;
      bytes[at] = x;
      bytes[at + 1] = x >> 8;
      bytes[at + 2] = x >> 16;
      bytes[at + 3] = x >> 24;
    }
    this.state = x;
    return bytes;
  }

  bytes(length: number): Uint8Array {
    return this.fill(new Uint8Array(length));
  }
}
