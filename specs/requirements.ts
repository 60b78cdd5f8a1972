import { createHash } from "node:crypto";
import { labelOf } from "./command";
import type { RegisterFieldSpec, Spec } from "./schema";

/** Something that a datasheet states, under an id that is the same in every part that states it. */
export interface Requirement {
  id: string;
  text: string;
  section: string;
  /** Why no rig can check it. */
  instrument?: string;
}

const fieldRequirements = (kind: string, fields: Record<string, RegisterFieldSpec> = {}): Requirement[] =>
  Object.entries(fields)
    .filter(([, field]) => !field.undefined)
    .map(([id, { name, section }]) => ({ id: `${kind}/${id}`, text: name, section }));

export function listRequirements(spec: Spec): Requirement[] {
  return [
    { id: "identity", text: `The chip identifies itself as an ${spec.name}.`, section: spec.identity.section },
    { id: "geometry", text: `The array has ${spec.geometry.pages} separate pages.`, section: spec.geometry.section },
    ...Object.entries(spec.commands).map(([id, command]) => ({
      id: `command/${id}`,
      text: labelOf(command),
      section: command.section,
    })),
    ...fieldRequirements("status", spec.status),
    ...fieldRequirements("configuration", spec.configuration),
    ...Object.entries(spec.rules).map(([id, rule]) => ({ id: `rule/${id}`, ...rule })),
    ...Object.entries(spec.parameters).map(([id, { name, section, instrument }]) => ({
      id: `parameter/${id}`,
      text: name,
      section,
      instrument,
    })),
    ...Object.entries(spec.errata).map(([id, { text, section }]) => ({ id: `erratum/${id}`, text, section })),
  ];
}

/** Identifies the exact spec that a run used, whichever files it came from. */
export function specDigest(spec: Spec): string {
  return `sha256:${createHash("sha256").update(JSON.stringify(spec)).digest("hex")}`;
}
