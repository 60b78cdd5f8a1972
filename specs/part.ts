import { toCommand, type BufferNumber, type Command } from "./command";
import { Geometry } from "./geometry";
import { InputError } from "./input/input-error";
import { limitsUnder, looserOf, type Conditions, type Limits } from "./limits";
import { parseHex } from "./notation";
import { Register } from "./register";
import type { Operation, Spec } from "./schema";

export interface PartOptions extends Partial<Conditions> {
  orderingCode?: string;
  /** Other revisions that the chip may belong to, when its ID cannot tell them apart. The loosest limit applies. */
  orRevisions?: Spec[];
}

export interface Duration {
  typicalUs: number;
  /** The datasheet's maximum, or a generous estimate where it gives none. */
  longestUs: number;
}

const DEFAULT_VCC = 3.3;
/** Stands in for a typical time where a datasheet gives only the maximum. */
const TYPICAL_SHARE_OF_MAX = 0.6;
/** Stands in for a maximum where a datasheet gives only the typical time. */
const LONGEST_MULTIPLE_OF_TYPICAL = 10;

/** A spec under given conditions, with the look-ups that drivers, cases and the emulator need. */
export class Part {
  readonly conditions: Conditions;
  readonly orderingCode?: string;
  readonly commands: Command[];
  readonly geometries: Geometry[];
  readonly buffers: BufferNumber[];
  readonly status: Register;
  readonly configuration: Register;
  readonly jedecId?: Uint8Array;
  private readonly orRevisions: Spec[];
  private readonly byFirstByte: Command[][] = Array.from({ length: 256 }, () => []);
  private readonly byOperation = new Map<Operation, Command[]>();
  private readonly knownLimits = new Map<string, Limits>();

  constructor(
    readonly spec: Spec,
    options: PartOptions = {},
  ) {
    this.orderingCode = options.orderingCode;
    this.orRevisions = options.orRevisions ?? [];
    this.conditions = settleConditions(spec, options);
    const { standard, binary, buffers } = spec.geometry;
    this.geometries = [new Geometry(spec, standard, false), ...(binary ? [new Geometry(spec, binary, true)] : [])];
    this.buffers = buffers === 2 ? [1, 2] : [1];
    this.status = new Register(spec.status);
    this.configuration = new Register(spec.configuration ?? {});
    this.jedecId = spec.identity.jedecId ? parseHex(spec.identity.jedecId) : undefined;
    this.commands = Object.entries(spec.commands).map(([id, command]) => toCommand(id, command));
    for (const command of this.commands) {
      this.byFirstByte[command.bytes[0]].push(command);
      this.byOperation.set(command.operation, [...this.all(command.operation), command]);
    }
  }

  get id(): string {
    return this.spec.id;
  }

  /** The array in `pageSize`, by default the size that the part ships with. */
  geometry(pageSize = this.spec.orderingCodes[this.orderingCode ?? ""]?.pageSize): Geometry {
    const found = this.geometries.find((geometry) => geometry.pageSize === (pageSize ?? geometry.pageSize));
    if (found) return found;
    const sizes = this.geometries.map((geometry) => geometry.pageSize).join(" or ");
    throw new InputError(`${this.id} has no page size of ${pageSize} bytes: use ${sizes}.`);
  }

  hasRule(id: string): boolean {
    return id in this.spec.rules;
  }

  all(operation: Operation): Command[] {
    return this.byOperation.get(operation) ?? [];
  }

  /** The plainest command for an operation: one line, not a legacy opcode. */
  find(operation: Operation, buffer?: BufferNumber): Command | undefined {
    return this.all(operation).find((it) => it.lines === 1 && !it.legacy && (!buffer || it.buffer === buffer));
  }

  command(operation: Operation, buffer?: BufferNumber): Command {
    const command = this.find(operation, buffer);
    if (!command) throw new Error(`${this.id} has no ${operation} command`);
    return command;
  }

  /** The commands whose opcode agrees with the first `length` bytes of `frame`, as far as either goes. */
  candidates(frame: Uint8Array, length = frame.length): Command[] {
    const sameFirstByte = this.byFirstByte[frame[0]] ?? [];
    if (sameFirstByte[0]?.bytes.length === 1) return sameFirstByte;
    return sameFirstByte.filter(({ bytes }) => bytes.every((byte, at) => at >= length || byte === frame[at]));
  }

  /** The command whose whole opcode starts `frame`. */
  decode(frame: Uint8Array, length = frame.length): Command | undefined {
    const command = this.candidates(frame, length)[0];
    return command && command.bytes.length <= length ? command : undefined;
  }

  limits(symbol: string): Limits {
    let limits = this.knownLimits.get(symbol);
    if (!limits) {
      const rows = [this.spec, ...this.orRevisions].flatMap((spec) => spec.parameters[symbol] ?? []);
      const each = rows.map((row) => limitsUnder(row, this.conditions));
      limits = each.length ? each.reduce((a, b) => looserOf(a, b, rows[0].unit === "MHz")) : {};
      this.knownLimits.set(symbol, limits);
    }
    return limits;
  }

  topClockHz(command: Command): number {
    const packageMHz = this.spec.orderingCodes[this.orderingCode ?? ""]?.maxMHz ?? Infinity;
    return Math.min(this.limits(command.clock).max ?? Infinity, packageMHz * 1e6);
  }

  /** How long something takes, or how long the host must allow for it. A symbol that the part lacks takes no time. */
  duration(symbol: string): Duration {
    const { min, typ, max = min } = this.limits(symbol);
    const longestUs = max ?? (typ ?? 0) * LONGEST_MULTIPLE_OF_TYPICAL;
    return { typicalUs: typ ?? longestUs * TYPICAL_SHARE_OF_MAX, longestUs };
  }

  busyDuration({ busy, operation }: Command): Duration {
    const stated = this.duration(busy ?? "");
    if (busy === undefined || stated.longestUs > 0) return stated;
    // Where a datasheet names a time and never gives it, estimate it from the nearest operation.
    const wholeChip = operation === "chip-erase";
    const nearest = this.duration(wholeChip ? "tSE" : "tEP");
    const times = wholeChip ? this.geometries[0].sectors.length : 1;
    return { typicalUs: nearest.typicalUs * times, longestUs: nearest.longestUs * times };
  }

  /** Whether the datasheet lets `next` start while `running` keeps the chip busy. */
  allowsWhileBusy(running: Command, next: Command): boolean {
    const allowed = this.spec.groups[running.group].allowsWhileBusy;
    const sameBuffer = running.buffer !== undefined && running.buffer === next.buffer;
    return !sameBuffer && (allowed.includes(next.group) || allowed.includes(next.operation));
  }

  /** The id of the erratum that rules out a command on this chip. */
  erratumAgainst(command: Command): string | undefined {
    const { dateCode } = this.conditions;
    const { errata } = this.spec;
    return Object.keys(errata).find(
      (id) => errata[id].command === command.id && (dateCode ?? "0000") <= (errata[id].lastDateCode ?? "9999"),
    );
  }

  /** A place in the datasheet, for the end of a sentence: `AT45DB041D revision H, §7.5`. */
  cite(section: string): string {
    return `${this.spec.name} ${this.spec.datasheet.revision}, ${/^\d/.test(section) ? "§" : ""}${section}`;
  }
}

function settleConditions(spec: Spec, { vcc = DEFAULT_VCC, cycles, dateCode, ...options }: PartOptions): Conditions {
  const grades = Object.keys(spec.grades);
  const usual = grades.includes("standard") ? "standard" : grades[0];
  const grade = options.grade ?? spec.orderingCodes[options.orderingCode ?? ""]?.grade ?? usual;
  if (!grades.includes(grade)) throw new InputError(`${spec.id} has no grade "${grade}": use ${grades.join(" or ")}.`);
  const { vccMin, vccMax } = spec.grades[grade];
  if (!(vcc >= vccMin && vcc <= vccMax)) {
    throw new InputError(
      `A supply of ${vcc} V is outside ${vccMin} to ${vccMax} V, the range of ${spec.id} (${grade}).`,
    );
  }
  if (dateCode !== undefined && !/^\d\d(0[1-9]|[1-4]\d|5[0-3])$/.test(dateCode)) {
    throw new InputError(`The date code "${dateCode}" is not a year and a week, such as 0810.`);
  }
  return { vcc, grade, cycles, dateCode };
}
