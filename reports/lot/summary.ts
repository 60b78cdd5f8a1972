/** `summary.json`, which is also what `at45 lot report --json` prints. Times are in microseconds. */
import { Type, type Static } from "@sinclair/typebox";
import { closed, oneOf } from "../../specs/input/validate";

const { Optional } = Type;
const text = Type.String();
const texts = Type.Array(text);
const whole = Type.Integer({ minimum: 0 });
const number = Type.Number();

const Outcome = oneOf(["passed", "waived", "failed", "no-verdict"]);

const TimingSummary = closed({
  parameter: text,
  limit: Optional(number),
  typical: Optional(number),
  units: whole,
  neverEnded: whole,
  /** The median width of a bracket, or the rig's timer resolution if that is coarser. */
  resolution: Optional(number),
  median: Optional(number),
  slowest: Optional(number),
  cpk: Optional(number),
  cpkIs: Optional(oneOf(["estimate", "lower-bound", "unresolved"])),
  outlierLimits: Optional(closed({ low: number, high: number })),
  outliers: texts,
});

export const LotSummarySchema = closed({
  formatVersion: Type.Literal(1),
  decision: oneOf(["accept", "reject", "incomplete"]),
  reasons: texts,
  warnings: texts,
  emulated: Type.Boolean(),
  lot: text,
  part: text,
  /** The day against which the waivers were judged. */
  date: text,
  method: text,
  sampleSize: whole,
  accept: whole,
  counts: closed({ sampled: whole, passed: whole, waived: whole, failed: whole, noVerdict: whole, retests: whole }),
  yield: Optional(closed({ observed: number, atLeast: number, confidence: number })),
  pareto: Type.Array(closed({ id: text, units: texts })),
  timings: Type.Array(TimingSummary),
  waivers: Type.Array(closed({ cases: texts, reason: text, expires: text, expired: Type.Boolean(), units: texts })),
  units: Type.Array(
    closed({
      label: text,
      serial: Optional(text),
      outcome: Outcome,
      duplicateOf: Optional(text),
      failures: texts,
      waived: texts,
      coverage: number,
      runs: texts,
    }),
  ),
});

export type LotSummary = Static<typeof LotSummarySchema>;
export type TimingSummary = Static<typeof TimingSummary>;
export type Outcome = Static<typeof Outcome>;
