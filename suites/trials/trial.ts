import type { Fields } from "../../rigs/driver/frames";
import type { Command } from "../../specs/command";
import type { Bench } from "../harness/case";

/** One use of a command, set up so that afterwards it shows whether the chip obeyed it or ignored it. */
export interface Trial {
  command: Command;
  fields: Fields;
  /** `when` goes on from the command's name in a failure: "in deep power-down". */
  expectDone(received: Uint8Array, when?: string): Promise<void>;
  expectIgnored(received: Uint8Array, when: string): Promise<void>;
}

/** Where and how a trial sends its command. The trial chooses what is left out. */
export interface Aim extends Omit<Fields, "data" | "receive"> {
  /** How many bytes to send or to read. */
  length?: number;
  /** For an erase: put data all through its extent, not only at the ends. */
  thorough?: boolean;
}

export type Prepare = (bench: Bench, command: Command, aim: Aim) => Promise<Trial>;

export const sentence = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join(" ");
