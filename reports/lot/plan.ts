/** The plan file: what the lot is, how it is judged, and where it is tested. */
import { Type, type Static, type TArray, type TString } from "@sinclair/typebox";
import { readJson } from "../../specs/input/json-file";
import { closed, oneOf, refuseProblems, schemaProblems, type Problem } from "../../specs/input/validate";
import { PROFILES } from "../record";

export const MOST_UNITS = 10_000;
const LARGEST_LOT = 100_000_000;

const { Optional } = Type;
const name = (description: string): TString => Type.String({ minLength: 1, maxLength: 200, description });
const names = (description: string): TArray<TString> =>
  Type.Array(Type.String({ minLength: 1, maxLength: 200 }), { minItems: 1, maxItems: 100, description });

const Sampling = closed(
  {
    aql: Optional(Type.Number({ description: "Acceptance quality limit, in percent." })),
    ltpd: Optional(Type.Number({ description: "Lot tolerance percent defective." })),
  },
  "Give one of the two. The sample size and the accept number follow from it and the lot's size.",
);

const Waiver = closed({
  cases: names("Case ids or intake checks, as patterns like those of --only."),
  reason: Type.String({ pattern: "\\S", maxLength: 2000, description: "Say why the failure is tolerated." }),
  expires: Type.String({ pattern: "^\\d{4}-\\d\\d-\\d\\d$", description: "Write its last day as YYYY-MM-DD." }),
});

const EmulatedUnit = closed({
  unit: Type.Integer({ minimum: 1, maximum: MOST_UNITS, description: "Its place in the order of testing." }),
  faults: Optional(names("Defects, by the names that `at45 emulate --fault` takes.")),
  slower: Optional(Type.Number({ minimum: 0.01, maximum: 100, description: "Multiplies its busy times." })),
  used: Optional(Type.Boolean({ description: "It holds data, and its Security Register is programmed." })),
});

const Emulation = closed(
  {
    spread: Optional(
      Type.Number({ minimum: 0, maximum: 50, description: "The standard deviation of busy times, in percent." }),
    ),
    defects: Optional(Type.Array(EmulatedUnit, { maxItems: MOST_UNITS })),
  },
  "The chips that the emulator rig makes up.",
);

export const LotPlanSchema = closed({
  $schema: Optional(Type.String()),
  formatVersion: Type.Literal(1),
  part: Type.String({ minLength: 1, maxLength: 1000, description: "An ordering code, a part or a spec file." }),
  lot: name("The lot's name or number."),
  supplier: Optional(name("Who delivered it.")),
  dateCode: Optional(Type.String({ pattern: "^\\d{4}$", description: "Write the year and week as YYWW." })),
  size: Type.Integer({ minimum: 1, maximum: LARGEST_LOT, description: "How many chips the lot has." }),
  sampling: Sampling,
  soldAsNew: Optional(Type.Boolean({ description: "Whether the intake checks apply. True if not given." })),
  pageSize: Optional(Type.Integer({ minimum: 1, description: "As ordered. By default, that of the ordering code." })),
  profile: oneOf(PROFILES),
  allow: Type.Array(oneOf(["write", "irreversible", "errata"]), { uniqueItems: true }),
  requiredCoverage: Type.Number({
    minimum: 0,
    maximum: 100,
    description: "The percentage of testable requirements that must be settled on every unit.",
  }),
  waivers: Optional(Type.Array(Waiver, { maxItems: 200 })),
  rigs: Type.Array(Type.String({ minLength: 1, maxLength: 1000 }), {
    minItems: 1,
    maxItems: 64,
    uniqueItems: true,
    description: "Each as --rig takes it.",
  }),
  units: Optional(Type.String({ minLength: 1, description: "A CSV file that lists the units to test." })),
  seed: Optional(Type.Integer({ minimum: 0, maximum: 2 ** 32 - 1 })),
  emulation: Optional(Emulation),
});

export type LotPlan = Static<typeof LotPlanSchema>;
export type Waiver = Static<typeof Waiver>;

const isRealDay = (day: string): boolean => new Date(day).toJSON()?.startsWith(day) === true;

function senseProblems({ waivers = [], allow }: LotPlan): Problem[] {
  const problems = waivers.flatMap(({ expires }, at) =>
    isRealDay(expires) ? [] : { path: `/waivers/${at}/expires`, cause: `is not a day of the calendar: ${expires}` },
  );
  if (allow.length > 0 && !allow.includes("write")) problems.push({ path: "/allow", cause: 'needs "write" as well' });
  return problems;
}

export function checkedPlan(value: unknown, file: string): LotPlan {
  refuseProblems(schemaProblems(LotPlanSchema, value), () => file);
  refuseProblems(senseProblems(value as LotPlan), () => file);
  return value as LotPlan;
}

export const readPlan = (file: string): LotPlan => checkedPlan(readJson(file), file);
