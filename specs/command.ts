import type { Extent, Geometry } from "./geometry";
import { parseHex } from "./notation";
import type { CommandSpec, Operation } from "./schema";

export interface Command extends CommandSpec {
  id: string;
  bytes: Uint8Array;
  dummyBytes: number;
  lines: 1 | 2 | 4;
  /** Opcode, address and dummy bytes: all that comes before the data. */
  headerLength: number;
  /** The opcode for use in an id: `50h`, or `3D2A7FA9h`. */
  tag: string;
  /** The command for use in a sentence: `Block Erase (50h)`. */
  label: string;
}

export type BufferNumber = 1 | 2;
export type SuspendState = NonNullable<CommandSpec["duringSuspend"]>[number];

export const ADDRESS_BYTES = 3;

export const PAGE_PROGRAMS: Operation[] = [
  "erase-program",
  "program",
  "write-erase-program",
  "byte-program",
  "rewrite",
];
export const ERASES: Operation[] = ["page-erase", "block-erase", "sector-erase", "chip-erase"];

export const labelOf = ({ name, opcode }: CommandSpec): string => `${name} (${opcode.replaceAll(" ", "h ")}h)`;

export function toCommand(id: string, spec: CommandSpec): Command {
  const bytes = parseHex(spec.opcode);
  const { dummyBytes = 0, lines = 1 } = spec;
  return {
    ...spec,
    id,
    bytes,
    dummyBytes,
    lines,
    headerLength: bytes.length + (spec.address ? ADDRESS_BYTES : 0) + dummyBytes,
    tag: `${spec.opcode.replaceAll(" ", "")}h`,
    label: labelOf(spec),
  };
}

/** The 24 address bits in a frame that starts with `command`. */
export function addressBits(command: Command, frame: Uint8Array): number {
  const at = command.bytes.length;
  return (frame[at] << 16) | (frame[at + 1] << 8) | frame[at + 2];
}

/** The pages that a command aimed at `page` erases or programs, if it does either. */
export function pagesChangedBy({ operation }: Command, page: number, geometry: Geometry): Extent | undefined {
  if (operation === "chip-erase") return { firstPage: 0, pages: geometry.pages };
  if (operation === "sector-erase") return geometry.sectorOf(page);
  if (operation === "block-erase") return geometry.blockOf(page);
  return operation === "page-erase" || PAGE_PROGRAMS.includes(operation) ? { firstPage: page, pages: 1 } : undefined;
}
