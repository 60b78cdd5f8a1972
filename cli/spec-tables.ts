/** A spec as `at45 spec show` prints it. */
import { lastPageOf, listSectors } from "../specs/geometry";
import type { ParameterSpec, RegisterFieldSpec, Spec } from "../specs/schema";
import { colour, table } from "./output";

type Row = (string | number | undefined)[];

function titled(title: string, header: string[], rows: Row[]): string {
  const used = (_: unknown, at: number): boolean => rows.some((row) => row[at] !== undefined && row[at] !== "");
  const shown = rows.map((row) => header.map((_, at) => row[at]).filter(used));
  return rows.length ? `${colour.cyan(title)}\n${table(header.filter(used), shown)}` : "";
}

const rowsOf = <T>(items: Record<string, T> | undefined, cells: (item: T) => Row): Row[] =>
  Object.entries(items ?? {}).map(([id, item]) => [id, ...cells(item)]);

/** For sentences, which would make a table too wide. */
function listed<T extends { section: string }>(
  title: string,
  items: Record<string, T>,
  lines: (item: T) => (string | undefined)[],
): string {
  const entries = Object.entries(items).map(([id, item]) =>
    [`${colour.bold(id)} (${item.section})`, ...lines(item).filter(Boolean)].join("\n    "),
  );
  return entries.length ? [colour.cyan(title), ...entries].join("\n") : "";
}

function summary({ id, name, datasheet, identity, geometry, registers }: Spec): string {
  return [
    colour.bold(`${id}: ${name}, ${datasheet.vendor} ${datasheet.document}, ${datasheet.revision} (${datasheet.date})`),
    `ID: ${identity.jedecId ?? "none"} (${identity.section})`,
    `Array: ${geometry.pages} pages, ${geometry.pagesPerBlock} to a block; buffers: ${geometry.buffers} (${geometry.section})`,
    ...(registers
      ? [
          `Registers: ${registers.sectorBytes} bytes each for protection and lockdown; security ` +
            `${registers.securityUserBytes} user and ${registers.securityFactoryBytes} factory bytes (${registers.section})`,
        ]
      : []),
  ].join("\n");
}

function layouts({ geometry: { standard, binary } }: Spec): string {
  const formats = binary ? [standard, binary] : [standard];
  const names = Object.keys(standard.layouts) as (keyof typeof standard.layouts)[];
  return titled(
    "Address layouts (P page, B byte, x don't care, r reserved)",
    ["Layout", ...formats.map(({ bytes }) => `${bytes}-byte pages`)],
    names.map((name) => [name, ...formats.map((format) => format.layouts[name])]),
  );
}

function sectors(spec: Spec): string {
  const all = listSectors(spec);
  const rows = spec.geometry.sectors.map(({ pages, count = 1 }) => {
    const [first, last = first] = all.splice(0, count).filter((_, at) => at === 0 || at === count - 1);
    return [count > 1 ? `${first.name}-${last.name}` : first.name, pages, `${first.firstPage}-${lastPageOf(last)}`];
  });
  return titled("Sectors", ["Sector", "Pages each", "Pages"], rows);
}

function commands(spec: Spec): string {
  const rows = Object.values(spec.commands).map((command) => {
    const { opcode, name, address, dummyBytes, lines = 1, clock, busy, group, duringSuspend, risk, section } = command;
    const suspend = duringSuspend && (duringSuspend.join(" ") || "no");
    const header = [address, dummyBytes && `${dummyBytes} dummy`, lines > 1 && `${lines} lines`];
    return [opcode, name, header.filter(Boolean).join(", "), clock, busy, group, suspend, risk, section];
  });
  return titled(
    "Commands",
    ["Opcode", "Name", "Then", "Clock", "Busy", "Group", "In suspend", "Risk", "Section"],
    rows,
  );
}

const register = (title: string, fields?: Record<string, RegisterFieldSpec>): string =>
  titled(
    title,
    ["Field", "Byte", "Bits", "Value", "Meaning", "Section"],
    rowsOf(fields, ({ byte = 1, bits, value, name, section }) => [byte, bits, value, name, section]),
  );

function parameterRows(id: string, parameter: ParameterSpec): Row[] {
  const { name, min, typ, max, unit, condition, section, variants = [] } = parameter;
  const variantRows = variants.map(({ grade, vccAtLeast, cyclesAtMost, ...values }) => {
    const when = [
      grade && `grade ${grade}`,
      vccAtLeast && `from ${vccAtLeast} V`,
      cyclesAtMost && `up to ${cyclesAtMost} cycles`,
    ];
    return ["", values.min ?? min, values.typ ?? typ, values.max ?? max, unit, `  ${when.filter(Boolean).join(", ")}`];
  });
  return [[id, min, typ, max, unit, condition ? `${name} (${condition})` : name, section], ...variantRows];
}

export function specTables(spec: Spec): string {
  return [
    summary(spec),
    layouts(spec),
    sectors(spec),
    titled(
      "Pins",
      ["Pin", "Name", "Pull-up", "Section"],
      rowsOf(spec.pins, (it) => [it.name, it.pulledUp ? "yes" : "", it.section]),
    ),
    titled(
      "Grades",
      ["Grade", "From V", "To V", "Section"],
      rowsOf(spec.grades, (it) => [it.vccMin, it.vccMax, it.section]),
    ),
    commands(spec),
    titled(
      "Operation groups",
      ["Group", "Allows while busy", "Section"],
      rowsOf(spec.groups, (it) => [it.allowsWhileBusy.join(", ") || "nothing", it.section]),
    ),
    register("Status register", spec.status),
    register("Configuration register", spec.configuration),
    titled(
      "Parameters",
      ["Symbol", "Min", "Typ", "Max", "Unit", "Name", "Section"],
      Object.entries(spec.parameters).flatMap(([id, parameter]) => parameterRows(id, parameter)),
    ),
    titled(
      "Ordering codes",
      ["Code", "Package", "Grade", "Page size", "Top MHz", "Section"],
      rowsOf(spec.orderingCodes, (it) => [it.package, it.grade, it.pageSize, it.maxMHz, it.section]),
    ),
    listed("Rules", spec.rules, (it) => [it.text, it.instrument]),
    listed("Errata", spec.errata, (it) => [
      it.text,
      it.lastDateCode && `Up to date code ${it.lastDateCode}.`,
      it.workaround,
    ]),
    listed("Conflicts", spec.conflicts, (it) => [
      ...it.readings.map((text) => `- ${text}`),
      `Taken: ${it.taken} ${it.reason}`,
    ]),
  ]
    .filter(Boolean)
    .join("\n\n");
}
