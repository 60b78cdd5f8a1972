import type { Command } from "../../specs/command";
import type { SpiMode } from "../rig";
import type { Die } from "./die";

/** A command with its header decoded. */
export interface Request {
  command: Command;
  page: number;
  byte: number;
  mode: SpiMode;
}

/** The rest of a frame, after the header. */
export interface Transaction {
  /** Fills `into` with the next bytes for SO. Without it, SO floats. */
  output?(into: Uint8Array): void;
  /** Set if the output depends on the time, and so has to be taken byte by byte. */
  live?: boolean;
  /** A level that overrides SO even with the clock stopped, after this many data clocks. */
  level?(clocks: number): 0 | 1 | undefined;
  input?(bytes: Uint8Array): void;
  /** CS has risen. */
  finish?(): void;
}

export type Handler = (die: Die, request: Request) => Transaction;

export const IGNORED: Transaction = {};

export const undefinedOutput = (die: Die): Transaction => ({ output: (into) => void die.undefine(into) });
