/** The specs that ship with the package. The tests validate them, so loading one here skips the validator's start-up. */
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { collectLayers, mergeLayers } from "./inheritance";
import { InputError } from "./input/input-error";
import { didYouMean } from "./input/suggest";
import { packageRoot } from "./package-root";
import type { Spec } from "./schema";

function filesIn(folder: string): Map<string, string> {
  const path = join(packageRoot, "specs", folder);
  const names = readdirSync(path).filter((name) => name.endsWith(".json"));
  return new Map(names.map((name) => [basename(name, ".json"), join(path, name)]));
}

export const partFiles = filesIn("parts");
const shippedFiles = new Map([...filesIn("families"), ...partFiles]);

export const isShipped = (file: string): boolean => shippedFiles.get(basename(file, ".json")) === file;

/** The file of a shipped part or family, for the `extends` of the file `from`. */
export function shippedFile(name: string, from: string): string {
  const file = shippedFiles.get(name);
  if (file) return file;
  throw new InputError(
    `${from}: /extends names "${name}", which does not exist.${didYouMean(name, shippedFiles.keys())}`,
  );
}

let shipped: Spec[] | undefined;

/** Every shipped spec, by name and then oldest revision first. */
export function shippedSpecs(): Spec[] {
  const parsed: Record<string, unknown> = {};
  const read = (file: string): unknown => (parsed[file] ??= JSON.parse(readFileSync(file, "utf8")));
  const order = (spec: Spec): string => `${spec.name} ${spec.datasheet.date}`;
  shipped ??= [...partFiles.values()]
    .map((file) => mergeLayers(collectLayers(file, read, shippedFile)) as Spec)
    .sort((a, b) => (order(a) < order(b) ? -1 : 1));
  return shipped;
}

export interface NamedSpec {
  spec: Spec;
  /** Set when the name was an ordering code, which also fixes the grade and the factory's page size. */
  orderingCode?: string;
}

/** Finds a spec by its id, or the newest revision by its part name or an ordering code, in any letter case. */
export function findShipped(name: string): NamedSpec {
  const wanted = name.trim().toUpperCase();
  for (const spec of shippedSpecs().toReversed()) {
    if (spec.id.toUpperCase() === wanted || spec.name === wanted) return { spec };
    // The carrier suffix (-B, -T, -Y) is not marked on the chip.
    const code = Object.keys(spec.orderingCodes).find(
      (code) => code === wanted || code.replace(/-[BTY]$/, "") === wanted,
    );
    if (code) return { spec, orderingCode: code };
  }
  const names = shippedSpecs().flatMap((spec) => [
    spec.name.toLowerCase(),
    spec.id,
    ...Object.keys(spec.orderingCodes),
  ]);
  throw new InputError(`Unknown part "${name}".${didYouMean(name, names)} "at45 parts" lists them all.`);
}
