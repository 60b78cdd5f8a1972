import { Type, type Static, type TRecord, type TSchema, type TString } from "@sinclair/typebox";
import { closed, oneOf } from "./input/validate";

const OPERATIONS = [
  ...(["array-read", "page-read", "buffer-read", "buffer-write", "transfer", "compare"] as const),
  ...(["erase-program", "program", "write-erase-program", "byte-program", "rewrite"] as const),
  ...(["page-erase", "block-erase", "sector-erase", "chip-erase", "suspend", "resume", "reset"] as const),
  ...(["status-read", "status-interrupt", "id-read", "config-read", "quad-enable", "quad-disable"] as const),
  ...(["protection-enable", "protection-disable", "protection-erase", "protection-program"] as const),
  ...(["protection-read", "lockdown", "lockdown-read", "freeze", "security-program", "security-read"] as const),
  ...(["deep-power-down", "wake", "ultra-deep-power-down", "binary-pages", "standard-pages"] as const),
] as const;

const { Optional } = Type;
/** Control characters in a spec's text would reach terminals and reports. */
const ONE_LINE = { minLength: 1, maxLength: 2000, pattern: "^[^\\x00-\\x1f\\x7f-\\x9f]*$" };
const text = Type.String({ ...ONE_LINE, description: "Write one line of plain text." });
const count = (maximum: number, minimum = 1): ReturnType<typeof Type.Integer> => Type.Integer({ minimum, maximum });
const byId = <T extends TSchema>(item: T): TRecord<TString, T> =>
  Type.Record(Type.String({ pattern: "^[A-Za-z0-9][A-Za-z0-9.+-]*$" }), item, { additionalProperties: false });

const section = Type.String({
  ...ONE_LINE,
  description: "Where the datasheet says it, or @name of an entry in sections.",
});
const instrument = Optional(
  Type.String({ ...ONE_LINE, description: "Why no rig can check this: what it would take." }),
);
const hex = Type.String({
  pattern: "^[0-9A-F]{2}( [0-9A-F]{2}){0,7}$",
  description: "Write bytes as upper-case hex with spaces between them: 3D 2A 7F A9.",
});

const layout = Type.String({
  pattern: "^[PBxr ]+$",
  description:
    "Write one letter per address bit, first bit first: P page, B byte, x don't care, r reserved (sent as 0).",
});

const Layouts = closed({
  "page-byte": layout,
  page: layout,
  block: layout,
  sector: Optional(layout),
  buffer: layout,
});

const PageFormat = closed({ bytes: count(4224, 16), layouts: Layouts });

const Geometry = closed({
  section,
  pages: count(65536, 16),
  pagesPerBlock: count(64),
  buffers: oneOf([1, 2]),
  sectors: Type.Array(
    closed({
      name: Type.String({ pattern: "^\\d{1,3}[a-z]?$", description: "Name a sector as the datasheet does: 0a or 1." }),
      pages: count(65536),
      count: Optional(count(256)),
      registerMask: Optional(hex),
    }),
    { minItems: 1, maxItems: 260 },
  ),
  standard: PageFormat,
  binary: Optional(PageFormat),
  pagesUnderWp: Optional(count(65536)),
});

const Command = closed({
  name: text,
  section,
  opcode: hex,
  operation: oneOf(OPERATIONS),
  risk: oneOf(["read", "write", "irreversible"]),
  group: text,
  clock: text,
  buffer: Optional(oneOf([1, 2])),
  address: Optional(oneOf(["page-byte", "page", "block", "sector", "buffer"])),
  dummyBytes: Optional(count(8, 0)),
  lines: Optional(oneOf([1, 2, 4], "I/O lines in the data phase.")),
  busy: Optional(Type.String({ description: "The parameter that limits its busy time." })),
  duringSuspend: Optional(
    Type.Array(oneOf(["ps1", "ps2", "es"]), {
      uniqueItems: true,
      description: "The suspended states that allow it. Leave it out if the datasheet does not say.",
    }),
  ),
  suspendable: Optional(Type.Boolean()),
  needsByteBoundary: Optional(Type.Boolean()),
  legacy: Optional(Type.Boolean()),
  vccAtLeast: Optional(Type.Number()),
});

const level = Type.Unsafe<number | string>({
  type: ["number", "string"],
  pattern: "^(VCC([+-][0-9.]+)?|[0-9.]+\\*VCC)$",
  description: "Write a number, or a level such as VCC-0.2 or 0.3*VCC.",
});
const values = { min: Optional(level), typ: Optional(level), max: Optional(level) };

const Parameter = closed({
  name: text,
  section,
  unit: oneOf(["ns", "us", "ms", "s", "MHz", "V", "mA", "uA", "V/ns", "us/V", "C", "cycles", "years"]),
  ...values,
  condition: Optional(text),
  variants: Optional(
    Type.Array(
      closed({
        grade: Optional(text),
        vccAtLeast: Optional(Type.Number()),
        cyclesAtMost: Optional(count(1e9)),
        ...values,
      }),
      { description: "Values that replace the row's own under the conditions that they name." },
    ),
  ),
  instrument,
});

const RegisterField = closed({
  name: text,
  section,
  byte: Optional(oneOf([1, 2])),
  bits: Type.String({ pattern: "^[0-7](:[0-7])?$", description: "Write one bit or a range: 7 or 5:2." }),
  value: Optional(Type.String({ pattern: "^[01]{1,8}$", description: "Write a fixed value in binary: 0111." })),
  undefined: Optional(Type.Boolean()),
});

export const SpecSchema = closed({
  formatVersion: Type.Literal(1),
  id: Type.String({
    pattern: "^[a-z0-9][a-z0-9.-]{0,63}$",
    description: "Use lower-case letters, digits and hyphens.",
  }),
  name: text,
  datasheet: closed({
    vendor: text,
    document: text,
    revision: text,
    date: Type.String({ pattern: "^\\d{4}(-\\d\\d)?$", description: "Write the year, or year and month: 2007-03." }),
  }),
  identity: closed({
    section,
    jedecId: Optional(hex),
    floatsAfter: Optional(Type.Boolean({ description: "Whether SO is promised to float after the last ID byte." })),
  }),
  opcodes: closed({ section }, "Where the datasheet lists its commands."),
  geometry: Geometry,
  pins: byId(closed({ name: text, section, pulledUp: Optional(Type.Boolean()) })),
  grades: byId(closed({ section, vccMin: Type.Number(), vccMax: Type.Number() })),
  orderingCodes: byId(
    closed({
      section,
      package: text,
      grade: Optional(text),
      pageSize: Optional(count(4224)),
      maxMHz: Optional(count(999)),
    }),
  ),
  factoryState: closed({
    section,
    lastPageMayBeWritten: Optional(Type.Boolean()),
    protectionByte: Optional(hex),
    quadEnabled: Optional(Type.Boolean()),
  }),
  status: byId(RegisterField),
  configuration: Optional(byId(RegisterField)),
  registers: Optional(
    closed({ section, sectorBytes: count(256), securityUserBytes: count(256), securityFactoryBytes: count(256) }),
  ),
  groups: byId(
    closed({
      section,
      allowsWhileBusy: Type.Array(text, { description: "The groups and operations that may start meanwhile." }),
    }),
  ),
  commands: byId(Command),
  parameters: byId(Parameter),
  rules: byId(closed({ text, section, instrument })),
  errata: byId(
    closed({
      text,
      section,
      command: Optional(text),
      parameter: Optional(text),
      workaround: Optional(text),
      lastDateCode: Optional(Type.String({ pattern: "^\\d{4}$", description: "Write the date code as YYWW: 0809." })),
    }),
  ),
  conflicts: byId(closed({ section, readings: Type.Array(text, { minItems: 2 }), taken: text, reason: text })),
});

export type Spec = Static<typeof SpecSchema>;
export type CommandSpec = Static<typeof Command>;
export type ParameterSpec = Static<typeof Parameter>;
export type RegisterFieldSpec = Static<typeof RegisterField>;
export type PageFormatSpec = Static<typeof PageFormat>;
export type LayoutName = keyof Static<typeof Layouts>;
export type Operation = CommandSpec["operation"];
