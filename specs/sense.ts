/** What a schema cannot check: that the parts of a spec agree with each other. */
import { ERASES, PAGE_PROGRAMS } from "./command";
import { bitsOf, listSectors, parseLayout } from "./geometry";
import { isObject } from "./inheritance";
import { didYouMean } from "./input/suggest";
import type { Problem } from "./input/validate";
import { isTime, levelAt } from "./limits";
import { toField } from "./register";
import type { CommandSpec, LayoutName, Operation, Spec } from "./schema";

type Check = (spec: Spec) => Iterable<Problem>;

function* sectorsTile(spec: Spec): Iterable<Problem> {
  const { pages, pagesPerBlock } = spec.geometry;
  const sectors = listSectors(spec);
  const total = sectors.reduce((sum, sector) => sum + sector.pages, 0);
  if (total !== pages)
    yield { path: "/geometry/sectors", cause: `add up to ${total} pages, but the array has ${pages}` };
  for (const [index, sector] of spec.geometry.sectors.entries()) {
    if (sector.pages % pagesPerBlock === 0) continue;
    yield { path: `/geometry/sectors/${index}/pages`, cause: `is not a whole number of ${pagesPerBlock}-page blocks` };
  }
  if (spec.registers && sectors.some(({ registerByte }) => registerByte >= (spec.registers?.sectorBytes ?? 0))) {
    yield { path: "/registers/sectorBytes", cause: "leaves a sector without a byte" };
  }
}

function* layoutsFit({ geometry }: Spec): Iterable<Problem> {
  const largestSector = Math.max(...geometry.sectors.map((sector) => sector.pages));
  const pagesPerUnit = {
    "page-byte": 1,
    page: 1,
    block: geometry.pagesPerBlock,
    sector: largestSector,
    buffer: geometry.pages,
  };
  for (const format of ["standard", "binary"] as const) {
    const { bytes = 0, layouts = {} } = geometry[format] ?? {};
    const byteBits = Math.ceil(Math.log2(bytes));
    for (const [name, text] of Object.entries<string>(layouts)) {
      const path = `/geometry/${format}/layouts/${name}`;
      const width = text.replaceAll(" ", "").length;
      const { page, byte } = parseLayout(text);
      const pageMask = (geometry.pages - pagesPerUnit[name as LayoutName]) << byteBits;
      const byteMask = name === "page-byte" || name === "buffer" ? (1 << byteBits) - 1 : 0;
      if (width !== 24) yield { path, cause: `has ${width} bits, not 24` };
      else if (page !== pageMask)
        yield { path, cause: `needs P in ${describeBits(pageMask)}, not ${describeBits(page)}` };
      else if (byte !== byteMask)
        yield { path, cause: `needs B in ${describeBits(byteMask)}, not ${describeBits(byte)}` };
    }
  }
}

function describeBits(mask: number): string {
  const bits = bitsOf(mask);
  return bits.length ? `${bits.length} bits from ${bits.at(-1)} to ${bits[0]}` : "no bit";
}

function* opcodesDiffer({ commands }: Spec): Iterable<Problem> {
  const entries = Object.entries(commands);
  for (const [id, { opcode }] of entries) {
    const [other] =
      entries.find(([to, it]) => to !== id && (it.opcode.startsWith(opcode) || opcode.startsWith(it.opcode))) ?? [];
    if (other) yield { path: `/commands/${id}/opcode`, cause: `${opcode} collides with the opcode of ${other}` };
  }
}

function* referencesResolve(spec: Spec): Iterable<Problem> {
  function* refer(path: string, name: string | undefined, names: string[], kind: string): Iterable<Problem> {
    if (name === undefined || names.includes(name)) return;
    yield { path, cause: `names the ${kind} "${name}", which does not exist.${didYouMean(name, names)}` };
  }
  const parameters = Object.entries(spec.parameters);
  const clocks = parameters.filter(([, { unit }]) => unit === "MHz").map(([id]) => id);
  const times = parameters.filter(([, parameter]) => isTime(parameter)).map(([id]) => id);
  const [groups, grades] = [Object.keys(spec.groups), Object.keys(spec.grades)];
  for (const [id, command] of Object.entries(spec.commands)) {
    yield* refer(`/commands/${id}/clock`, command.clock, clocks, "clock");
    yield* refer(`/commands/${id}/busy`, command.busy, times, "time");
    yield* refer(`/commands/${id}/group`, command.group, groups, "group");
    yield* refer(`/commands/${id}/address`, command.address, Object.keys(spec.geometry.standard.layouts), "layout");
    yield* refer(`/commands/${id}/buffer`, command.buffer?.toString(), ["1", `${spec.geometry.buffers}`], "buffer");
  }
  const startable = [...groups, ...Object.values(spec.commands).map(({ operation }) => operation)];
  for (const [id, { allowsWhileBusy }] of Object.entries(spec.groups)) {
    for (const name of allowsWhileBusy)
      yield* refer(`/groups/${id}/allowsWhileBusy`, name, startable, "group or operation");
  }
  for (const [id, { variants = [] }] of parameters) {
    for (const [at, { grade }] of variants.entries())
      yield* refer(`/parameters/${id}/variants/${at}/grade`, grade, grades, "grade");
  }
  const sizes = [spec.geometry.standard, spec.geometry.binary].map((format) => `${format?.bytes}`);
  for (const [id, { grade, pageSize }] of Object.entries(spec.orderingCodes)) {
    yield* refer(`/orderingCodes/${id}/grade`, grade, grades, "grade");
    yield* refer(`/orderingCodes/${id}/pageSize`, pageSize?.toString(), sizes, "page size");
  }
  for (const [id, { command, parameter }] of Object.entries(spec.errata)) {
    yield* refer(`/errata/${id}/command`, command, Object.keys(spec.commands), "command");
    yield* refer(`/errata/${id}/parameter`, parameter, Object.keys(spec.parameters), "parameter");
  }
}

function* sectionsResolve(node: unknown, path = ""): Iterable<Problem> {
  if (!isObject(node)) return;
  if (typeof node.section === "string" && node.section.startsWith("@")) {
    yield { path: `${path}/section`, cause: `cites ${node.section}, which /sections does not give` };
  }
  for (const [key, child] of Object.entries(node)) yield* sectionsResolve(child, `${path}/${key}`);
}

function* valuesAscend(spec: Spec): Iterable<Problem> {
  for (const [id, parameter] of Object.entries(spec.parameters)) {
    for (const [index, variant] of [{}, ...(parameter.variants ?? [])].entries()) {
      const path = `/parameters/${id}${index ? `/variants/${index - 1}` : ""}`;
      const row = { ...parameter, ...variant };
      const given = (["min", "typ", "max"] as const).filter((column) => row[column] !== undefined);
      const values = given.map((column) => levelAt(row[column] ?? 0, 3));
      const at = values.findIndex((value, column) => value > values[column + 1]);
      if (at >= 0)
        yield { path, cause: `has ${given[at]} ${row[given[at]]} above ${given[at + 1]} ${row[given[at + 1]]}` };
      if (isTime(parameter) && values.some((value) => value < 0)) yield { path, cause: "has a negative time" };
    }
  }
}

function* fieldsFit(spec: Spec): Iterable<Problem> {
  for (const register of ["status", "configuration"] as const) {
    const used = [0, 0];
    for (const [id, field] of Object.entries(spec[register] ?? {})) {
      const { byte, mask } = toField(field);
      const path = `/${register}/${id}`;
      if (mask <= 0) yield { path: `${path}/bits`, cause: "must name the high bit first" };
      else if (used[byte] & mask) yield { path: `${path}/bits`, cause: "overlaps another field" };
      else if (field.value && field.value.length !== bitsOf(mask).length) {
        yield { path: `${path}/value`, cause: `does not fill bits ${field.bits}` };
      }
      used[byte] |= mask;
    }
  }
}

const BUFFER_OPERATIONS: Operation[] = ["buffer-read", "buffer-write", "transfer", "compare", ...PAGE_PROGRAMS];
const ESSENTIALS: Operation[] = [
  "status-read",
  "array-read",
  "page-read",
  "buffer-read",
  "buffer-write",
  "erase-program",
  "program",
  "page-erase",
  "block-erase",
  "transfer",
  "compare",
];

/** The least risk that an operation carries, so that a slip in a spec cannot open the guard. */
function leastRisk({ operation }: CommandSpec, spec: Spec): CommandSpec["risk"] {
  const canUndo = Object.values(spec.commands).some((command) => command.operation === "standard-pages");
  if (["lockdown", "freeze", "security-program"].includes(operation)) return "irreversible";
  if (operation === "binary-pages" && !canUndo) return "irreversible";
  return /read$|^(compare|status-interrupt|deep-power-down|wake)$/.test(operation) ? "read" : "write";
}

function* commandsComplete(spec: Spec): Iterable<Problem> {
  const risks = ["read", "write", "irreversible"];
  for (const [id, command] of Object.entries(spec.commands)) {
    const { operation } = command;
    const changesArray = [...PAGE_PROGRAMS, ...ERASES].includes(operation);
    const addressed =
      operation !== "chip-erase" &&
      (changesArray || /^(array|page|buffer)-|^(transfer|compare|lockdown)$/.test(operation));
    const missing = { buffer: BUFFER_OPERATIONS.includes(operation), address: addressed, busy: changesArray };
    for (const key of ["buffer", "address", "busy"] as const) {
      if (missing[key] && !command[key])
        yield { path: `/commands/${id}/${key}`, cause: `is missing: ${operation} needs it` };
    }
    const least = leastRisk(command, spec);
    if (risks.indexOf(command.risk) < risks.indexOf(least)) {
      yield { path: `/commands/${id}/risk`, cause: `is ${command.risk}, but ${operation} is ${least}` };
    }
    if (/^(protection|lockdown|security)/.test(operation) && !spec.registers) {
      yield { path: "/registers", cause: `is missing: ${id} needs it` };
    }
  }
}

function* essentialsPresent(spec: Spec): Iterable<Problem> {
  const plain = Object.values(spec.commands).filter(({ legacy, lines = 1 }) => !legacy && lines === 1);
  for (const operation of ESSENTIALS) {
    if (!plain.some((it) => it.operation === operation))
      yield { path: "/commands", cause: `has no ${operation} command` };
  }
  if (!spec.status.ready) yield { path: "/status/ready", cause: "is missing" };
  if (!spec.status.density?.value) yield { path: "/status/density/value", cause: "is missing" };
  if (Object.keys(spec.grades).length === 0) yield { path: "/grades", cause: "needs at least one supply range" };
}

const CHECKS: Check[] = [
  sectorsTile,
  layoutsFit,
  opcodesDiffer,
  referencesResolve,
  sectionsResolve,
  valuesAscend,
  fieldsFit,
  commandsComplete,
  essentialsPresent,
];

export const senseProblems = (spec: Spec): Problem[] => CHECKS.flatMap((check) => [...check(spec)]);
