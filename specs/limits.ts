import type { ParameterSpec } from "./schema";

/** What selects among a datasheet's columns. */
export interface Conditions {
  vcc: number;
  grade: string;
  /** Program/erase cycles so far. Unknown wear gets the end-of-life limits. */
  cycles?: number;
  /** YYWW as marked on the chip. An unknown one is under every erratum. */
  dateCode?: string;
}

/** Times are in microseconds and clocks in hertz. Other units stay as the datasheet gives them. */
export interface Limits {
  min?: number;
  typ?: number;
  max?: number;
}

const SCALE: Partial<Record<ParameterSpec["unit"], number>> = { ns: 1e-3, ms: 1e3, s: 1e6, MHz: 1e6 };

export const isTime = ({ unit }: ParameterSpec): boolean => ["ns", "us", "ms", "s"].includes(unit);

/** A number, or a level such as `VCC-0.2` or `0.3*VCC`, at the supply `vcc`. */
export function levelAt(value: number | string, vcc: number): number {
  if (typeof value === "number") return value;
  return value.startsWith("VCC") ? vcc + Number(value.slice(3)) : parseFloat(value) * vcc;
}

export function limitsUnder(parameter: ParameterSpec, { vcc, grade, cycles = Infinity }: Conditions): Limits {
  const applicable = (parameter.variants ?? []).filter(
    (variant) =>
      (variant.grade ?? grade) === grade &&
      vcc >= (variant.vccAtLeast ?? 0) &&
      cycles <= (variant.cyclesAtMost ?? Infinity),
  );
  const limits: Limits = {};
  for (const row of [parameter, ...applicable]) {
    for (const column of ["min", "typ", "max"] as const) {
      const value = row[column];
      if (value === undefined) continue;
      limits[column] = Number((levelAt(value, vcc) * (SCALE[parameter.unit] ?? 1)).toPrecision(12));
    }
  }
  return limits;
}

/** The limits that a chip meets if it meets either set. */
export function looserOf(a: Limits, b: Limits, isClock: boolean): Limits {
  const pick = isClock ? Math.min : Math.max;
  const both = (x?: number, y?: number): number | undefined =>
    x === undefined || y === undefined ? undefined : pick(x, y);
  return { min: both(a.min, b.min), typ: a.typ, max: both(a.max, b.max) };
}
