import type { Reader } from "./reader";

/** How little harm a pause for the serial line does at some point of a batch, from most harm to least. */
export const GAP = {
  /** A command would be left half sent. */
  unsafe: 0,
  /** A time that the caller set or measures would be stretched. */
  timed: 1,
  /** The chip may be busy. */
  loose: 2,
  /** The chip has just been seen ready. */
  idle: 3,
} as const;

/** One instruction to the board, and what the host needs to know to place it in a request. */
export interface Operation {
  bytes: Uint8Array;
  gapBefore: number;
  /** The length of its result if the chip does as expected. */
  resultBytes?: number;
  /** The room that it needs for its result while it runs, if that is more. */
  roomBytes?: number;
  /** Part of a long read of unknown data. `resultBytes` is only a hope that the data is blank. */
  hopeful?: boolean;
  /** The longest that it can take. */
  workUs?: number;
  take?(result: Reader): void;
}

export const u16 = (value: number): number[] => [value & 0xff, value >>> 8];

export const u32 = (value: number): number[] => [...u16(value & 0xffff), ...u16(value >>> 16)];
