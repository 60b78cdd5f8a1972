/** The schema that editors see. A file holds only what differs from the files that it extends. */
import { isObject, type JsonObject } from "./inheritance";
import { SpecSchema } from "./schema";

const mapValues = (object: unknown, change: (value: JsonObject) => JsonObject): JsonObject =>
  Object.fromEntries(Object.entries(object as Record<string, JsonObject>).map(([key, it]) => [key, change(it)]));

/** In a merge patch any key may be absent, or null to remove it. A list is replaced whole, so it stays strict. */
function asPatch(schema: JsonObject): JsonObject {
  const patch = { ...schema };
  delete patch.required;
  for (const key of ["properties", "patternProperties"]) {
    if (isObject(schema[key])) patch[key] = mapValues(schema[key], (child) => orNull(asPatch(child)));
  }
  return patch;
}

function orNull(schema: JsonObject): JsonObject {
  if (Array.isArray(schema.enum)) return { ...schema, enum: [...(schema.enum as unknown[]), null] };
  return "const" in schema ? schema : { ...schema, type: [schema.type, "null"].flat() };
}

const patch = asPatch(SpecSchema);

export const SpecFileSchema: JsonObject = {
  ...patch,
  properties: {
    $schema: { type: "string" },
    extends: {
      type: ["string", "array"],
      items: { type: "string" },
      description: "The shipped parts or families, or the files, that this one changes. Later ones win.",
    },
    sections: {
      type: "object",
      additionalProperties: { type: ["string", "null"] },
      description: "This datasheet's section for each @name that the shared files cite.",
    },
    ...(patch.properties as JsonObject),
  },
  // A file that extends nothing has to say which format it is in.
  anyOf: ["extends", "formatVersion"].map((key) => ({ properties: { [key]: true }, required: [key] })),
};
