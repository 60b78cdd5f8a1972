import { existsSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import { findShipped, isShipped, partFiles, shippedFile, type NamedSpec } from "./catalogue";
import { collectLayers, fileThatSets, mergeLayers } from "./inheritance";
import { readJson } from "./input/json-file";
import { refuseProblems, schemaProblems } from "./input/validate";
import { SpecSchema, type Spec } from "./schema";
import { senseProblems } from "./sense";

const looksLikeFile = (name: string): boolean => /[\\/]|\.json$/i.test(name);

export const isSpecFile = (name: string): boolean => looksLikeFile(name) || (name.includes(".") && existsSync(name));

/** Reads a spec file with all that it extends, validates it and checks that it makes sense. */
export function loadSpecFile(file: string): Spec {
  const layers = collectLayers(file, readJson, (name, from) => {
    if (!looksLikeFile(name)) return shippedFile(name, from);
    return isAbsolute(name) ? name : join(dirname(from), name);
  });
  const merged = mergeLayers(layers);
  const fileOf = (path: string): string => {
    const setter = fileThatSets(layers, path);
    // What a user inherits from a shipped file is overridden in their own.
    return isShipped(setter) && !isShipped(file) ? `${file} (inherited from ${basename(setter, ".json")})` : setter;
  };
  refuseProblems(schemaProblems(SpecSchema, merged), fileOf);
  refuseProblems(senseProblems(merged as Spec), fileOf);
  return merged as Spec;
}

/** Loads what `--part` names: an id, a part name, an ordering code or a file. */
export function loadSpec(name: string): NamedSpec {
  return isSpecFile(name) ? { spec: loadSpecFile(name) } : findShipped(name);
}

/** Loads what `name` names, or every shipped spec, with the checks that a shipped spec otherwise skips. */
export function checkSpecs(name?: string): Spec[] {
  if (name === undefined) return [...partFiles.values()].map(loadSpecFile);
  return [loadSpecFile(isSpecFile(name) ? name : shippedFile(findShipped(name).spec.id, name))];
}
