import { isTime, limitsUnder, type Conditions, type Limits } from "../../../specs/limits";
import { formatHz, formatUs } from "../../../specs/notation";
import type { Part } from "../../../specs/part";
import type { ParameterSpec } from "../../../specs/schema";
import type { TimePlot } from "../comparison";
import { added, breaks, compatible, pairUp, type Changes, type Judgement } from "./changes";

/** The levels and hold times that the chip puts out. Every other one is asked of the host. */
const OUTPUTS = ["VOL", "VOH", "VPOR", "tHO"];

/** A promise by the chip is safe to tighten. A demand on the host is safe to loosen. */
function isPromise(symbol: string, parameter: ParameterSpec, column: "min" | "max"): boolean {
  if (OUTPUTS.includes(symbol) || ["mA", "uA", "years"].includes(parameter.unit)) return true;
  return isTime(parameter) ? column === "max" : parameter.unit === "cycles" && column === "min";
}

function describe(parameter: ParameterSpec, limits: Limits): string {
  const time = (us: number): string => (us < 1 ? `${Number((us * 1000).toPrecision(4))} ns` : formatUs(us));
  const plain = (value: number): string => `${value} ${parameter.unit.replace("u", "µ").replace(/^C$/, "°C")}`;
  const format = isTime(parameter) ? time : parameter.unit === "MHz" ? formatHz : plain;
  const columns = (["min", "typ", "max"] as const).flatMap((name) =>
    limits[name] === undefined ? [] : `${name} ${format(limits[name])}`,
  );
  return columns.join(", ") || "not given";
}

/** Currents are the one kind of value that datasheets give in two units. */
function inUnitOf(a: ParameterSpec, b: ParameterSpec, limits: Limits): Limits {
  const factor = a.unit === "mA" && b.unit === "uA" ? 1e-3 : a.unit === "uA" && b.unit === "mA" ? 1e3 : 1;
  return { min: limits.min && limits.min * factor, max: limits.max && limits.max * factor };
}

function judge(symbol: string, parameter: ParameterSpec, a: Limits, b: Limits): Judgement {
  const name = parameter.name;
  const board = parameter.instrument !== undefined && parameter.unit !== "cycles";
  let judgement = compatible(`${name}: only the typical value differs, and that is no limit.`);
  for (const [column, open] of [["min", -Infinity] as const, ["max", Infinity] as const]) {
    const [before, after] = [a[column] ?? open, b[column] ?? open];
    if (before === after) continue;
    const narrower = column === "max" ? after < before : after > before;
    const promise = isPromise(symbol, parameter, column);
    if (promise && !narrower)
      return breaks(`${name}: ${after === open ? "B promises no limit" : "B promises less"}.`, board);
    if (!promise && narrower) return breaks(`${name}: B asks more of the host.`, board);
    judgement =
      before === open
        ? added(`${name}: B gives a limit.`)
        : compatible(`${name}: B ${promise ? "promises more" : "asks less of the host"}.`);
  }
  return judgement;
}

/** The other conditions under which a product built on A may run, as far as a variant of the row tells them apart. */
function otherConditions(
  partA: Part,
  partB: Part,
  rows: ParameterSpec[],
): [label: string, a: Conditions, b: Conditions][] {
  const variants = rows.flatMap((row) => row.variants ?? []);
  const grades = partA.orderingCode ? [partA.conditions.grade] : Object.keys(partA.spec.grades);
  const worn = variants.flatMap(({ cyclesAtMost: cycles }): ReturnType<typeof otherConditions> =>
    cycles ? [[`up to ${cycles} cycles`, { ...partA.conditions, cycles }, { ...partB.conditions, cycles }]] : [],
  );
  const supplied = (variants.length > 0 ? grades : []).flatMap((grade): ReturnType<typeof otherConditions> => {
    const vcc = partA.spec.grades[grade].vccMin;
    const gradeB = !partB.orderingCode && grade in partB.spec.grades ? grade : partB.conditions.grade;
    if (vcc < partB.spec.grades[gradeB].vccMin) return [];
    return [[`at ${vcc} V`, { ...partA.conditions, vcc, grade }, { ...partB.conditions, vcc, grade: gradeB }]];
  });
  return [...supplied, ...worn];
}

export function compareLimits(changes: Changes, partA: Part, partB: Part): void {
  for (const [symbol, a, b] of pairUp(partA.spec.parameters, partB.spec.parameters)) {
    const note = changes.in("limits", a, b);
    if (b && !a) note(symbol, undefined, describe(b, partB.limits(symbol)), added(`${b.name}.`));
    if (a && !b) {
      const why = `${a.name}: B does not state it under this symbol.`;
      note(symbol, describe(a, partA.limits(symbol)), undefined, a.instrument ? compatible(why) : breaks(why));
    }
    if (!a || !b) continue;
    const reported: Judgement["impact"][] = [];
    for (const [label, underA, underB] of [
      ["", partA.conditions, partB.conditions] as const,
      ...otherConditions(partA, partB, [a, b]),
    ]) {
      const [limitsA, limitsB] = [limitsUnder(a, underA), limitsUnder(b, underB)];
      const [textA, textB] = [describe(a, limitsA), describe(b, limitsB)];
      const judgement = judge(symbol, a, limitsA, inUnitOf(a, b, limitsB));
      // Another condition earns a row only if it says something worse, or the first thing at all.
      if (textA === textB || reported.includes("breaks") || (reported.length > 0 && judgement.impact !== "breaks"))
        continue;
      reported.push(judgement.impact);
      note(`${symbol} ${label}`.trim(), textA, textB, judgement);
    }
  }
}

/** The typical and longest busy times, where they differ. */
export function limitPlots(partA: Part, partB: Part): TimePlot[] {
  const symbols = new Set(partA.commands.flatMap(({ busy }) => (busy && busy in partB.spec.parameters ? busy : [])));
  return [...symbols].flatMap((parameter) => {
    const [a, b] = [partA.limits(parameter), partB.limits(parameter)];
    const sides = [a, b].map(({ typ, max }) => ({ brackets: typ ? [{ atLeast: typ, atMost: typ }] : [], limit: max }));
    return a.typ === b.typ && a.max === b.max ? [] : { parameter, sides };
  });
}
