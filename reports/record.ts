/** The run record, `run.json`. Every other output is a function of it. */
import { Type, type Static } from "@sinclair/typebox";
import { closed, oneOf, readValidJson } from "../specs/input/validate";
import { MEBIBYTE } from "../specs/input/text-file";

const CASE_STATUSES = ["passed", "failed", "inconclusive", "skipped", "waived", "error", "not-run"] as const;
export const PROFILES = ["quick", "standard", "full"] as const;

const { Optional } = Type;
const text = Type.String();
const texts = Type.Array(text);
const whole = Type.Integer({ minimum: 0 });
const Verdict = oneOf(["passed", "failed", "no-verdict"]);

const Measurement = closed(
  {
    /** The datasheet's symbol, such as tEP. */
    parameter: text,
    /** What was timed, such as `83h`. */
    of: Optional(text),
    unit: oneOf(["us", "Hz"]),
    atLeast: Type.Number(),
    /** Absent if the operation never ended. */
    atMost: Optional(Type.Number()),
    /** Absent if the datasheet gives none. */
    limit: Optional(Type.Number()),
    typical: Optional(Type.Number()),
    samples: whole,
  },
  "The slowest of the samples taken, as a bracket.",
);

const tally = Type.Array(closed({ at: text, bits: whole }));

const FailingBits = closed(
  {
    total: whole,
    byPage: tally,
    /** A column is a byte offset and a bit, such as `17.3`. */
    byColumn: tally,
    bySector: tally,
    cells: Type.Array(closed({ page: whole, byte: whole, bit: whole, reads: oneOf([0, 1]) })),
  },
  "Each list keeps its first or largest entries; total counts every bit.",
);

const CaseRecord = closed({
  id: text,
  title: text,
  status: oneOf(CASE_STATUSES),
  requirements: texts,
  sections: texts,
  /** Why it did not pass, in a sentence. */
  message: Optional(text),
  /** Time on the rig's clock. */
  chipTimeUs: Optional(Type.Number()),
  measurements: Optional(Type.Array(Measurement)),
  observations: Optional(Type.Record(text, text)),
  hexDiff: Optional(text),
  /** The last frames on the bus before a failure, decoded. */
  frames: Optional(texts),
  failingBits: Optional(FailingBits),
  /** What the suite itself did against the datasheet without meaning to. Only an emulator can tell. */
  violations: Optional(texts),
});

const ChipRecord = closed(
  {
    /** What 9Fh gave, in hex. */
    id: text,
    status: text,
    /** The factory's half of the Security Register, in hex. */
    serial: Optional(text),
    securityUserData: Optional(text),
    protectionRegister: Optional(text),
    protectionEnabled: Optional(Type.Boolean()),
    protectedSectors: Optional(texts),
    lockedSectors: Optional(texts),
    lockdownFrozen: Optional(Type.Boolean()),
    quadEnabled: Optional(Type.Boolean()),
    /** How many pages held data, and the first of them. */
    writtenPages: Optional(whole),
    firstWrittenPage: Optional(whole),
  },
  "The chip as it was found.",
);

const TargetRecord = closed({
  part: text,
  pageSize: whole,
  verdict: Verdict,
  message: Optional(text),
  datasheet: text,
  specDigest: text,
  conditions: closed({ vcc: Type.Number(), grade: text, cycles: Optional(whole), dateCode: Optional(text) }),
  chip: Optional(ChipRecord),
  /** Present once a backup has been taken. `pending` means that the chip may still hold test data. */
  restore: Optional(closed({ status: oneOf(["pending", "restored", "incomplete"]), message: Optional(text) })),
  /** Every requirement of the spec, so that coverage can be worked out from the record alone. */
  requirements: Type.Array(closed({ id: text, text, section: text, instrument: Optional(text) })),
  conflicts: Type.Array(closed({ id: text, section: text, readings: texts, taken: text, reason: text })),
  cases: Type.Array(CaseRecord),
});

export const RunRecordSchema = closed({
  formatVersion: Type.Literal(1),
  verdict: Verdict,
  /** False while the run goes on, and for good if it was interrupted or killed. */
  finished: Type.Boolean(),
  message: Optional(text),
  program: closed({ name: text, version: text }),
  startedAt: text,
  endedAt: Optional(text),
  seed: whole,
  profile: oneOf(PROFILES),
  allow: texts,
  only: Optional(texts),
  faults: Optional(texts),
  rig: closed({
    kind: text,
    name: text,
    emulated: Type.Boolean(),
    capabilities: Optional(Type.Record(text, Type.Unknown())),
    timerResolutionUs: Optional(Type.Number()),
  }),
  targets: Type.Array(TargetRecord),
});

export type RunRecord = Static<typeof RunRecordSchema>;
export type TargetRecord = Static<typeof TargetRecord>;
export type CaseRecord = Static<typeof CaseRecord>;
export type ChipRecord = Static<typeof ChipRecord>;
export type Measurement = Static<typeof Measurement>;
export type FailingBits = Static<typeof FailingBits>;
export type CaseStatus = CaseRecord["status"];
export type Verdict = RunRecord["verdict"];
export type Profile = RunRecord["profile"];

export function readRunRecord(file: string): RunRecord {
  return readValidJson(file, RunRecordSchema, 64 * MEBIBYTE);
}
