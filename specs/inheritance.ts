import { InputError } from "./input/input-error";

export type JsonObject = Record<string, unknown>;

/** One file in a spec's chain of `extends`, ancestors first. */
export interface Layer {
  file: string;
  content: JsonObject;
}

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const MAX_LAYERS = 32;

/** Follows `extends` from `file`. `locate` finds a parent by name, and `read` parses a file. */
export function collectLayers(
  file: string,
  read: (file: string) => unknown,
  locate: (name: string, from: string) => string,
): Layer[] {
  const layers: Layer[] = [];
  let visits = 0;
  const visit = (current: string, children: string[]): void => {
    if (children.includes(current)) throw new InputError(`${children.at(-1)}: /extends leads back to ${current}`);
    if (++visits > MAX_LAYERS) throw new InputError(`${file}: /extends takes in more than ${MAX_LAYERS} files`);
    const content = read(current);
    if (!isObject(content)) throw new InputError(`${current}: / must be an object`);
    for (const parent of [content.extends ?? []].flat()) {
      if (typeof parent !== "string") throw new InputError(`${current}: /extends must be a name or a list of names`);
      visit(locate(parent, current), [...children, current]);
    }
    layers.push({ file: current, content });
  };
  visit(file, []);
  return layers;
}

/** JSON Merge Patch (RFC 7396): objects merge, null removes, anything else replaces. */
function patched(base: unknown, patch: unknown): unknown {
  if (!isObject(patch)) return patch;
  const result: JsonObject = isObject(base) ? { ...base } : {};
  for (const key in patch) {
    if (patch[key] === null) delete result[key];
    else result[key] = patched(result[key], patch[key]);
  }
  return result;
}

/** Revisions number their sections differently, so a shared item cites `@name` and each datasheet maps the names. */
function fillSections(node: unknown, sections: JsonObject): void {
  if (!isObject(node)) return;
  if (typeof node.section === "string" && node.section.startsWith("@")) {
    node.section = sections[node.section.slice(1)] ?? node.section;
  }
  for (const key in node) fillSections(node[key], sections);
}

export function mergeLayers(layers: Layer[]): JsonObject {
  const merged = layers.reduce<unknown>((base, { content }) => patched(base, content), {}) as JsonObject;
  if (isObject(merged.sections)) fillSections(merged, merged.sections);
  for (const fileOnlyKey of ["$schema", "extends", "sections"]) delete merged[fileOnlyKey];
  return merged;
}

/** The file that gave the merged spec its value at a JSON pointer, or the last file if none did. */
export function fileThatSets(layers: Layer[], pointer: string): string {
  const keys = pointer.split("/").slice(1);
  const valueIn = (content: unknown): unknown =>
    keys.reduce((node, key) => (typeof node === "object" ? (node as JsonObject | null)?.[key] : undefined), content);
  return (layers.findLast(({ content }) => valueIn(content) !== undefined) ?? layers[layers.length - 1]).file;
}
