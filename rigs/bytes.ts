export const ERASED = 0xff;

export const sameBytes = (a: Uint8Array, b: Uint8Array): boolean => Buffer.compare(a, b) === 0;

export const filled = (length: number, byte: number): Uint8Array => new Uint8Array(length).fill(byte);

const SLAB_BYTES = 1 << 16;
let slab = new ArrayBuffer(0);
let slabUsed = 0;

/** New zeros for a frame. They are cut from a shared slab, since a run makes millions and the allocator is slow. */
export function frameBytes(length: number): Uint8Array {
  if (length > SLAB_BYTES / 8) return new Uint8Array(length);
  if (slabUsed + length > slab.byteLength) [slab, slabUsed] = [new ArrayBuffer(SLAB_BYTES), 0];
  const bytes = new Uint8Array(slab, slabUsed, length);
  slabUsed += (length + 7) & ~7;
  return bytes;
}

export function isAll(bytes: Uint8Array, value: number): boolean {
  for (let at = 0; at < bytes.length; at++) if (bytes[at] !== value) return false;
  return true;
}

export const isErased = (bytes: Uint8Array): boolean => isAll(bytes, ERASED);

export function inverted(bytes: Uint8Array): Uint8Array {
  const result = new Uint8Array(bytes.length);
  for (let at = 0; at < bytes.length; at++) result[at] = ~bytes[at];
  return result;
}

export function joined(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  const result = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    result.set(part, at);
    at += part.length;
  }
  return result;
}

/** Copies `data` into `ring` from `at`, going on at the start of `ring` after its end. Returns where it stopped. */
export function writeRing(ring: Uint8Array, at: number, data: Uint8Array): number {
  for (let done = 0; done < data.length;) {
    const length = Math.min(data.length - done, ring.length - at);
    ring.set(length === data.length ? data : data.subarray(done, done + length), at);
    done += length;
    at = (at + length) % ring.length;
  }
  return at;
}

/** Fills `into` from `ring`, starting at `at` and wrapping. Returns where it stopped. */
export function readRing(ring: Uint8Array, at: number, into: Uint8Array): number {
  for (let done = 0; done < into.length;) {
    const length = Math.min(into.length - done, ring.length - at);
    into.set(length === ring.length ? ring : ring.subarray(at, at + length), done);
    done += length;
    at = (at + length) % ring.length;
  }
  return at;
}
