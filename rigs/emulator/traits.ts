import type { Duration, Part } from "../../specs/part";
import { Random } from "../random";

/** `varied` draws each time afresh, from near zero up to the maximum. A function may give any time at all. */
export type Timing = "typical" | "max" | "instant" | "varied" | ((symbol: string, stated: Duration) => number);

/** Everything in which two chips may differ while both obey the datasheet. */
export interface Traits {
  timing: Timing;
  /** What a line reads when nothing drives it. */
  undriven: 0x00 | 0xff;
  /** What stands in for data that the datasheet leaves undefined. */
  undefinedAs: "noise" | "zeros" | "ones";
  refusalShowsBusy: boolean;
  legacyReadsLag: boolean;
  /** Whether SO follows the ready bit with the clock stopped, on a part that does not promise it. */
  readyFollowsStoppedClock: boolean;
  interruptFallsWhenReady: boolean;
  /** Whether the sector registers end after the last real sector, where the datasheet makes them longer. */
  shortRegisters: boolean;
  /** Whether the Security Register takes tOTPP rather than tP. */
  quickSecurityProgram: boolean;
  pageSizeChangeKeepsData: boolean;
  /** Whether a command with no rule about it still acts when CS rises off a byte boundary. */
  actsOffByteBoundary: boolean;
  /** Whether a reset or deep power-down, where nothing is promised, keeps the buffers and software protection. */
  keepsVolatileState: boolean;
  /** Whether a protection byte other than 00h and FFh protects its sector. */
  partMarkProtects: boolean;
  /** Whether a suspended program with built-in erase shows as a suspended erase. */
  builtInEraseSuspendsAsErase: boolean;
  /** Whether this is one of the units on which the Chip Erase erratum bites. */
  chipEraseErratum: boolean;
  /** Whether programming cells that are not erased clears other bits too, and sets EPE. */
  unerasedProgramFails: boolean;
  /** Whether the ID starts again after its last byte, on a part that does not promise that SO floats. */
  idRepeats: boolean;
  /** Whether the factory left data in the last page, on a part that warns of it. */
  lastPageWritten: boolean;
}

export function defaultTraits(part: Part): Traits {
  return {
    timing: "typical",
    undriven: 0xff,
    undefinedAs: "noise",
    refusalShowsBusy: false,
    legacyReadsLag: part.hasRule("legacy-read-lag"),
    readyFollowsStoppedClock: false,
    interruptFallsWhenReady: false,
    shortRegisters: false,
    quickSecurityProgram: true,
    pageSizeChangeKeepsData: false,
    actsOffByteBoundary: false,
    keepsVolatileState: true,
    partMarkProtects: true,
    builtInEraseSuspendsAsErase: false,
    chipEraseErratum: false,
    unerasedProgramFails: false,
    idRepeats: false,
    lastPageWritten: false,
  };
}

/** A chip that takes each liberty or not, by the toss of a seeded coin. */
export function variedTraits(part: Part, seed: number): Traits {
  const random = new Random(seed, "traits");
  const traits = defaultTraits(part);
  const flags = Object.entries(traits).filter(([, value]) => typeof value === "boolean");
  return {
    ...traits,
    ...Object.fromEntries(flags.map(([name]) => [name, random.chance()])),
    timing: random.pick(["varied", "varied", "varied", "typical", "max", "instant"] as const),
    undriven: random.pick([0x00, 0xff] as const),
    undefinedAs: random.pick(["noise", "zeros", "ones"] as const),
  };
}

export function timeTaken(timing: Timing, symbol: string, stated: Duration, random: Random): number {
  switch (timing) {
    case "typical":
      return stated.typicalUs;
    case "max":
      return stated.longestUs;
    case "instant":
      return 0;
    case "varied":
      return stated.longestUs * random.fraction() ** 2;
    default:
      return timing(symbol, stated);
  }
}
