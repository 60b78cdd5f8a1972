import { shippedSpecs } from "../../specs/catalogue";
import { InputError } from "../../specs/input/input-error";
import { didYouMean } from "../../specs/input/suggest";
import { loadSpec } from "../../specs/load";
import { Part } from "../../specs/part";
import type { Spec } from "../../specs/schema";
import { faultsOf } from "./catalogue";
import type { Fault } from "./fault";

export type ListedFault = Omit<Fault, "inject"> & { parts: string[] };

/** Each defect of some parts once, as the first part that can have it describes it. */
export function listFaults(specs: Spec[] = shippedSpecs()): ListedFault[] {
  const listed = new Map<string, ListedFault>();
  for (const spec of specs) {
    for (const { name, description, breaks, needs, pageFormat, windowUs } of faultsOf(new Part(spec))) {
      const entry = listed.get(name) ?? { name, description, breaks, needs, pageFormat, windowUs, parts: [] };
      entry.parts.push(spec.id);
      listed.set(name, entry);
    }
  }
  return [...listed.values()];
}

/** The defects whose name holds `text`, for one part or for all, in order of name. */
export function findFaults(text = "", part?: string): ListedFault[] {
  const all = listFaults(part === undefined ? undefined : [loadSpec(part).spec]);
  const found = all.filter(({ name }) => name.toLowerCase().includes(text.toLowerCase()));
  const { compare } = new Intl.Collator("en", { numeric: true });
  if (found.length > 0) return found.sort((a, b) => compare(a.name, b.name));
  const kinds = new Set(all.map(({ name }) => name.split("/")[0]));
  throw new InputError(`No fault has "${text}" in its name.${didYouMean(text, kinds)}`);
}
