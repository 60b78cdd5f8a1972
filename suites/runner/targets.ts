/** Works out from the options what is to be tested, and refuses options that cannot be met. */
import type { TargetRecord } from "../../reports/record";
import { selector } from "../../reports/selector";
import { benchPart } from "../../rigs/driver/identify";
import { shippedSpecs, type NamedSpec } from "../../specs/catalogue";
import type { Geometry } from "../../specs/geometry";
import { InputError } from "../../specs/input/input-error";
import { didYouMean } from "../../specs/input/suggest";
import { loadSpec } from "../../specs/load";
import { Part, type PartOptions } from "../../specs/part";
import { listRequirements, specDigest } from "../../specs/requirements";
import type { PlannedCase } from "../harness/case";
import { planCases } from "../plan";
import type { RunOptions } from "./options";

/** One part in one page size. `record.cases` runs parallel to `cases`. */
export interface Target {
  part: Part;
  geometry: Geometry;
  cases: PlannedCase[];
  record: TargetRecord;
}

export const conditionsOf = ({ rig, grade = rig.grade, cycles, dateCode }: RunOptions): PartOptions => ({
  vcc: rig.vcc,
  grade,
  cycles,
  dateCode,
});

export function planTarget(part: Part, geometry: Geometry, only?: string[]): Target {
  const { spec } = part;
  const isSelected = only ? selector(only) : (): boolean => true;
  const cases = planCases(part, geometry).filter(({ id }) => isSelected(id));
  const record: TargetRecord = {
    part: part.id,
    pageSize: geometry.pageSize,
    verdict: "no-verdict",
    datasheet: `${spec.datasheet.vendor} ${spec.name} ${spec.datasheet.revision} (${spec.datasheet.date})`,
    specDigest: specDigest(spec),
    conditions: part.conditions,
    requirements: listRequirements(spec),
    conflicts: Object.entries(spec.conflicts).map(([id, conflict]) => ({ id, ...conflict })),
    cases: cases.map(({ id, title, requirements, sections }) => ({
      id,
      title,
      status: "not-run",
      requirements,
      sections,
    })),
  };
  return { part, geometry, cases, record };
}

/** A pattern that selects nothing is a mistake, and must not end as a run that passed. */
export function checkSelection(targets: Target[], only: string[] = []): void {
  const selected = new Set(targets.flatMap(({ cases }) => cases.map(({ id }) => id)));
  const unused = only.find((glob) => !selected.has(glob) && ![...selected].some(selector([glob])));
  if (unused === undefined) return;
  const ids = targets.flatMap(({ part, geometry }) => planCases(part, geometry).map(({ id }) => id));
  const choices = new Set(ids.flatMap((id) => [id.split("/")[0], id]));
  const hint = didYouMean(unused.replace(/\/?\*+$/, ""), choices);
  throw new InputError(`--only "${unused}" selects no case.${hint} "at45 spec coverage" lists the ids.`);
}

/** Without `--part`, the shipped specs that the page size, supply and grade can apply to. */
function shippedFor({ pageSize, rig: { vcc, grade: rigGrade }, grade = rigGrade }: RunOptions): NamedSpec[] {
  const fitting = shippedSpecs().filter(({ geometry, grades }) => {
    const { vccMin, vccMax } = grades[grade ?? Object.keys(grades)[0]] ?? {};
    const sizes = [undefined, geometry.standard.bytes, geometry.binary?.bytes];
    return sizes.includes(pageSize) && vccMin !== undefined && (vcc === undefined || (vcc >= vccMin && vcc <= vccMax));
  });
  if (fitting.length > 0) return fitting.map((spec) => ({ spec }));
  throw new InputError('No shipped part has that page size, supply and grade. "at45 parts" lists them.');
}

export function emulatedTargets(options: RunOptions): Target[] {
  const { parts, pageSize, only } = options;
  const named = parts.length > 0 ? [...new Set(parts)].map(loadSpec) : shippedFor(options);
  return named.flatMap(({ spec, orderingCode }) => {
    const part = new Part(spec, { ...conditionsOf(options), orderingCode });
    const geometries = pageSize === undefined ? part.geometries : [part.geometry(pageSize)];
    return geometries.map((geometry) => planTarget(part, geometry, only));
  });
}

/** The part that a chip on a rig is said to be, if one is named. */
export function namedPart(options: RunOptions): Part | undefined {
  const [name, ...more] = new Set(options.parts);
  if (more.length > 0)
    throw new InputError("A rig holds one chip: give --part once, or leave it out to identify the chip.");
  return name === undefined ? undefined : benchPart(loadSpec(name), conditionsOf(options));
}
