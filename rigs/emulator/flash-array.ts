import type { Extent } from "../../specs/geometry";
import { ERASED } from "../bytes";
import type { Die } from "./die";

/** The cells. A page always has its standard size; the binary page size hides the end of each. */
export class FlashArray {
  readonly cells: Uint8Array;
  private readonly words: Int32Array;
  private readonly stride: number;

  constructor(private readonly die: Die) {
    const { pageSize, bytes } = die.part.geometries[0];
    this.stride = pageSize;
    this.cells = new Uint8Array(bytes).fill(ERASED);
    this.words = new Int32Array(this.cells.buffer, 0, bytes >> 2);
  }

  /** A live view of a page, in the current page size. */
  page(page: number): Uint8Array {
    return this.cells.subarray(page * this.stride, page * this.stride + this.die.geometry.pageSize);
  }

  /** What the sense amplifiers make of a page. The caller must not change it. */
  read(page: number): Uint8Array {
    return this.page(page);
  }

  /** Returns whether every bit ended as it should. */
  erase(page: number): boolean {
    this.cells.fill(ERASED, page * this.stride, (page + 1) * this.stride);
    return true;
  }

  /** Programming only clears bits. Returns whether every bit that should be 0 is. */
  program(page: number, data: Uint8Array): boolean {
    const { cells, words } = this;
    const first = page * this.stride;
    // Four bytes at a time, where both sides are aligned.
    const wordCount = (first | data.byteOffset) % 4 === 0 ? data.length >> 2 : 0;
    const dataWords = new Int32Array(data.buffer, wordCount && data.byteOffset, wordCount);
    for (let at = 0, word = first >> 2; at < wordCount; at++, word++) words[word] &= dataWords[at];
    for (let at = wordCount * 4; at < data.length; at++) cells[first + at] &= data[at];
    return true;
  }

  spoil({ firstPage, pages }: Extent): void {
    this.die.undefine(this.cells.subarray(firstPage * this.stride, (firstPage + pages) * this.stride));
  }
}
