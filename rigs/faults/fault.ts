import type { Command } from "../../specs/command";
import type { Part } from "../../specs/part";
import type { Operation } from "../../specs/schema";
import type { Die } from "../emulator/die";

/** What it takes to see a defect, besides an SPI bus in mode 0, `--allow write` and the standard profile. */
export type Need =
  | "wp"
  | "reset"
  | "ready"
  | "power"
  | "mode-3"
  | "partial-bytes"
  | "stopped-clock"
  | "dual"
  | "quad"
  | "top-clock"
  | "long-frames"
  | "irreversible"
  | "errata"
  | "full";

/** One way in which a chip can break its datasheet. */
export interface Fault {
  /** `kind/what`, the same for every part that can have it. */
  name: string;
  description: string;
  /** Requirement ids. The defect applies to the parts that state all of them. */
  breaks: string[];
  /** What the commands in `breaks` need is added to these. */
  needs?: Need[];
  /** Set if it shows in only one of the page sizes. */
  pageFormat?: "standard" | "binary";
  /** Set if it shows only for a moment: a rig has to resolve this much time. */
  windowUs?: number;
  inject(die: Die): void;
}

/** The defects of one kind, for a part. It may yield some that the part cannot have. */
export type FaultKind = (part: Part) => Iterable<Fault>;

export const commandsOf = (part: Part, ...operations: Operation[]): Command[] =>
  operations.flatMap((operation) => part.all(operation));

type Particulars = Partial<Pick<Fault, "breaks" | "needs" | "pageFormat" | "windowUs">>;

/** A defect of one command. `name` is `kind/what`, and `does` goes on from the command's name. */
export function commandFault(
  command: Command,
  name: string,
  does: string,
  inject: Fault["inject"],
  { breaks = [], ...particulars }: Particulars = {},
): Fault {
  return {
    name: `${name}/${command.id}`,
    description: `${command.label} ${does}.`,
    breaks: [...breaks, `command/${command.id}`],
    ...particulars,
    inject,
  };
}
