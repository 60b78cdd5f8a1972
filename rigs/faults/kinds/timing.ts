/** Each time limit, missed by a little and by a lot. */
import type { Command } from "../../../specs/command";
import type { Part } from "../../../specs/part";
import type { Die } from "../../emulator/die";
import type { Job } from "../../emulator/sequencer";
import { commandFault, type Fault, type Need } from "../fault";
import { matches, wrap } from "../hooks";
import { suspendWindowUs } from "./suspend";

/** By how much a limit is missed: `just` by 3% or 1 µs, and `far` by half of it or 5 ms, whichever is more. */
export const excessUs = (limitUs: number, by: "just" | "far"): number =>
  by === "just" ? Math.max(limitUs * 0.03, 1) : Math.max(limitUs / 2, 5000);

/** The limits that are no command's busy time, with what it takes to see them. */
export const DELAYS: Record<string, Need[]> = {
  tEDPD: [],
  tRDPD: [],
  tEUDPD: [],
  tXUDPD: [],
  tCSLU: ["stopped-clock"],
  tSWRST: [],
  "tSUSP-program": [],
  "tSUSP-erase": [],
  "tRES-program": [],
  "tRES-erase": [],
  tWPE: ["wp"],
  tWPD: ["wp"],
  tREC: ["reset"],
  tVCSL: ["power"],
  tPUW: ["power"],
};

/** A minimum that the host must wait is the most that the chip may take. */
export function limitOf(part: Part, symbol: string): number | undefined {
  const { min, max = min } = part.limits(symbol);
  return max;
}

/** tCSLU is too short to measure on most parts, but a chip that needs far longer sleeps through a CS pulse. */
export const brokenByLate = (symbol: string): string[] => [
  `parameter/${symbol}`,
  ...(symbol === "tCSLU" ? ["rule/ultra-deep-exit"] : []),
];

/** What a rig has to resolve to see a limit missed by `lateUs`. */
export const timingWindowUs = (part: Part, symbol: string, lateUs: number): number =>
  symbol.endsWith("-program") ? Math.min(lateUs, suspendWindowUs(part, "ps1")) : lateUs;

const taking =
  (command: Command, us: number, when: (job: Job, die: Die) => boolean = () => true) =>
  (die: Die) =>
    wrap(die.sequencer, "durationOf", (durationOf, job) =>
      matches(command, job.command) && when(job, die) ? us : durationOf(job),
    );

function* busyTimeFaults(part: Part, command: Command): Iterable<Fault> {
  const { busy = "", operation } = command;
  const limitUs = limitOf(part, busy);
  if (limitUs === undefined || busy in DELAYS) return;
  const breaks = [`parameter/${busy}`];
  for (const by of ["just", "far"] as const) {
    const windowUs = excessUs(limitUs, by);
    const inject = taking(command, limitUs + windowUs);
    yield commandFault(command, `timing/${by}-over`, `takes ${by} over ${busy}`, inject, { breaks, windowUs });
  }
  if (
    command !== part.find(operation) ||
    !["erase-program", "program", "page-erase", "block-erase"].includes(operation)
  )
    return;
  const windowUs = excessUs(limitUs, "far");
  const slow = (what: string, when: string, condition: (job: Job, die: Die) => boolean): Fault =>
    commandFault(
      command,
      `timing/${what}`,
      `takes far over ${busy} ${when}`,
      taking(command, limitUs + windowUs, condition),
      { breaks, windowUs },
    );
  yield commandFault(command, "timing/hangs", "never ends", taking(command, 1e12), { breaks });
  yield slow(
    "slow-last-sector",
    "in the last sector",
    ({ extent }, { geometry }) => geometry.sectorOf(extent?.firstPage ?? 0) === geometry.sectors.at(-1),
  );
  const everyEighth = (die: Die): void => {
    let count = 0;
    taking(command, limitUs + windowUs, () => ++count % 8 === 0)(die);
  };
  yield commandFault(command, "timing/sometimes-slow", `takes far over ${busy} one time in 8`, everyEighth, {
    breaks,
    windowUs,
  });
  if (command.buffer) {
    yield slow("slow-for-zeros", "for a page of 00h", (_, die) =>
      die.buffer(command.buffer).every((byte) => byte === 0),
    );
  }
}

export function* timingFaults(part: Part): Iterable<Fault> {
  for (const command of part.commands) yield* busyTimeFaults(part, command);
  for (const [symbol, needs] of Object.entries(DELAYS)) {
    const limitUs = limitOf(part, symbol);
    if (limitUs === undefined) continue;
    for (const by of ["just", "far"] as const) {
      const lateUs = excessUs(limitUs, by);
      yield {
        name: `timing/${by}-over/${symbol}`,
        description: `${part.spec.parameters[symbol].name}: the chip needs ${by} over ${symbol}.`,
        breaks: brokenByLate(symbol),
        needs,
        windowUs: timingWindowUs(part, symbol, lateUs),
        inject: (die) =>
          wrap(die, "timeFor", (timeFor, asked, stated) =>
            asked === symbol ? limitUs + lateUs : timeFor(asked, stated),
          ),
      };
    }
  }
  const pulseUs = (limitOf(part, "tRST") ?? 0) * 2;
  yield {
    name: "timing/far-over/tRST",
    description: "The chip overlooks a RESET pulse shorter than twice tRST.",
    breaks: ["parameter/tRST"],
    needs: ["reset"],
    windowUs: pulseUs / 2,
    inject(die) {
      let falling: ReturnType<typeof die.timeline.after> | undefined;
      wrap(die.pins, "setReset", (setReset, high) => {
        die.timeline.cancel(falling);
        if (high) setReset(true);
        else falling = die.timeline.after(pulseUs, () => setReset(false));
      });
    },
  };
}
