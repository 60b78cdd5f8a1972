const MAX_KEPT_BYTES = 2048;

/** Arrays kept by length, because allocating one costs more than the frame that it would serve. */
export class Scratch {
  private readonly arrays = new Map<number, Uint8Array>();

  /** Zeros, or whatever its last user left in it. */
  take(length: number): Uint8Array {
    const kept = this.arrays.get(length);
    if (kept) return kept;
    const array = new Uint8Array(length);
    if (length <= MAX_KEPT_BYTES) this.arrays.set(length, array);
    return array;
  }
}
