/** What `at45 trace --json` prints. Times are microseconds from the start of the recording. */
import { Type, type Static } from "@sinclair/typebox";
import { closed, oneOf } from "../../specs/input/validate";

const { Optional } = Type;
const text = Type.String();
const whole = Type.Integer({ minimum: 0 });
const time = Type.Number();

const Finding = closed(
  { kind: text, message: text, section: Optional(text), atUs: time, frame: whole, count: whole },
  "The time and the frame are those of its first occurrence.",
);

const BusyTime = closed(
  {
    atUs: time,
    command: text,
    parameter: text,
    atLeastUs: time,
    /** Absent if the chip was never seen ready. */
    atMostUs: Optional(time),
    limitUs: Optional(time),
    typicalUs: Optional(time),
    status: oneOf(["passed", "failed", "inconclusive", "no-limit"]),
  },
  "From the rise of CS to the last answer that said busy, and to the first that said ready.",
);

const Frame = closed({
  frame: whole,
  atUs: time,
  mode: oneOf([0, 3]),
  /** The command's id in the spec. Absent if the frame holds none. */
  command: Optional(text),
  label: text,
  page: Optional(whole),
  byte: Optional(whole),
  dataBytes: whole,
  /** In hex, with the middle of a long run left out. */
  data: text,
  /** How many frames in a row were the same. */
  count: whole,
});

export const TraceReportSchema = closed({
  formatVersion: Type.Literal(1),
  verdict: oneOf(["passed", "failed", "no-verdict"]),
  message: text,
  part: text,
  pageSize: whole,
  capture: closed({
    file: text,
    format: oneOf(["sigrok", "vcd"]),
    sampleRateHz: Optional(Type.Number()),
    durationUs: time,
    channels: Type.Record(text, text),
  }),
  totals: closed(
    {
      frames: whole,
      /** Bytes from the chip that were held against a known value, and those that were new. */
      bytesChecked: whole,
      bytesLearned: whole,
      busyTimes: whole,
      differences: whole,
      violations: whole,
      warnings: whole,
    },
    "Totals count everything, also what a full list leaves out.",
  ),
  differences: Type.Array(Finding, { description: "Where the chip broke the datasheet." }),
  violations: Type.Array(Finding, { description: "Where the host did." }),
  warnings: Type.Array(Finding),
  learned: Type.Array(text, { description: "What was taken from the recording, or assumed." }),
  busyTimes: Type.Array(BusyTime),
  frames: Type.Array(Frame),
});

export type TraceReport = Static<typeof TraceReportSchema>;
export type Finding = Static<typeof Finding>;
export type BusyTime = Static<typeof BusyTime>;
export type DecodedFrame = Static<typeof Frame>;
