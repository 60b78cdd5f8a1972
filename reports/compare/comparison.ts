/** What `at45 compare --json` prints. Times are in microseconds. */
import { Type, type Static } from "@sinclair/typebox";
import { closed, oneOf } from "../../specs/input/validate";

const { Optional } = Type;
const text = Type.String();
const number = Type.Number();
const whole = Type.Integer({ minimum: 0 });
const Tally = Type.Record(text, whole, { description: "How many units gave each answer. A run is one unit." });

const Side = closed({ name: text, description: text, emulated: Type.Boolean(), verdict: Optional(text) });

export const AREAS = [
  "identity",
  "geometry",
  "layouts",
  "registers",
  "commands",
  "limits",
  "rules",
  "errata",
  "pins",
  "ordering",
] as const;

const SpecChange = closed({
  impact: oneOf(["breaks", "compatible", "new"]),
  /** Set for a change that touches the circuit, not the firmware. */
  board: Optional(Type.Boolean()),
  area: oneOf(AREAS),
  item: text,
  /** Absent on the side that lacks the item. */
  a: Optional(text),
  b: Optional(text),
  why: text,
  sectionA: Optional(text),
  sectionB: Optional(text),
});

const Evidence = {
  /** For lots: by Fisher's exact test, two-sided. */
  pValue: Optional(number),
  supported: Optional(Type.Boolean()),
};

const VerdictChange = closed({
  id: text,
  change: oneOf(["worse", "better", "other", "only-a", "only-b"]),
  a: Tally,
  b: Tally,
  message: Optional(text),
  ...Evidence,
});

const ObservationChange = closed({ id: text, a: Tally, b: Tally, ...Evidence });

const TimingSide = closed({
  units: whole,
  neverEnded: whole,
  /** Absent if half of the units or more never ended, or were only seen to be done `within` some time. */
  median: Optional(number),
  within: Optional(number),
  limit: Optional(number),
});

const TimingShift = closed({
  parameter: text,
  a: TimingSide,
  b: TimingSide,
  /** B less A, and that as a share of A's median. */
  shift: Optional(number),
  share: Optional(number),
  /** The shift lies between these. An end is absent if it is unbounded. */
  atLeast: Optional(number),
  atMost: Optional(number),
  /** Absent if the units are too few: the bounds then only span what was measured. */
  confidence: Optional(number),
  support: oneOf(["supported", "not-supported", "within-resolution", "too-few-units"]),
});

const Target = closed({
  a: text,
  b: text,
  sameVerdicts: whole,
  verdicts: Type.Array(VerdictChange),
  observations: Type.Array(ObservationChange),
  timings: Type.Array(TimingShift),
});

export const ComparisonSchema = closed({
  formatVersion: Type.Literal(1),
  kind: oneOf(["specs", "runs", "lots"]),
  a: Side,
  b: Side,
  summary: text,
  /** Whether B breaks something that A allows, or fails what A does not. */
  worse: Type.Boolean(),
  notes: Type.Array(text),
  changes: Optional(Type.Array(SpecChange, { description: "For specs." })),
  targets: Optional(Type.Array(Target, { description: "For runs and lots: each part and page size that both have." })),
});

export type Comparison = Static<typeof ComparisonSchema>;
export type SpecChange = Static<typeof SpecChange>;
export type Target = Static<typeof Target>;
export type Tally = Static<typeof Tally>;
export type VerdictChange = Static<typeof VerdictChange>;
export type ObservationChange = Static<typeof ObservationChange>;
export type TimingShift = Static<typeof TimingShift>;

/** A comparison, with the figures that its plots need. */
export interface Compared {
  comparison: Comparison;
  plots: TimePlot[];
}

export interface TimeBracket {
  atLeast: number;
  /** Infinity if the operation never ended. */
  atMost: number;
}

/** One time on each side: a datasheet's typical and maximum, or what each unit took. */
export interface TimePlot {
  parameter: string;
  /** The index of the target that it belongs to. */
  target?: number;
  sides: { brackets: TimeBracket[]; limit?: number }[];
}
