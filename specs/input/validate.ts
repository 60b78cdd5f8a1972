import { Type, type Static, type TObject, type TProperties, type TSchema, type TUnsafe } from "@sinclair/typebox";
import Ajv, { type ErrorObject } from "ajv/dist/2020";
import { InputError } from "./input-error";
import { readJson } from "./json-file";
import { didYouMean } from "./suggest";

export interface Problem {
  /** A JSON pointer, such as `/commands/page-erase/opcode`. */
  path: string;
  cause: string;
}

const MAX_PROBLEMS_SHOWN = 20;
const ajv = new Ajv({ strict: true, allErrors: true, verbose: true, allowUnionTypes: true });

/** An object schema that refuses unknown keys, so that a misspelt one is not silently ignored. */
export function closed<T extends TProperties>(properties: T, description?: string): TObject<T> {
  return Type.Object(properties, { additionalProperties: false, ...(description && { description }) });
}

export function oneOf<const T extends readonly (string | number)[]>(
  values: T,
  description?: string,
): TUnsafe<T[number]> {
  return Type.Unsafe<T[number]>({ enum: values, ...(description && { description }) });
}

export function schemaProblems(schema: TSchema, value: unknown): Problem[] {
  const validate = ajv.compile(schema);
  return validate(value) ? [] : (validate.errors ?? []).map(describe);
}

const quoted = (value: unknown): string => JSON.stringify(value).slice(0, 60);

function describe({ keyword, instancePath: path, params, message, data, parentSchema }: ErrorObject): Problem {
  const found = typeof data === "object" && data !== null ? "" : `, not ${quoted(data)}`;
  const { properties = {}, description } = parentSchema as { properties?: object; description?: string };
  switch (keyword) {
    case "required":
      return { path: `${path}/${params.missingProperty}`, cause: "is missing" };
    case "additionalProperties": {
      const key = String(params.additionalProperty);
      return { path: `${path}/${key}`, cause: `is not a known key.${didYouMean(key, Object.keys(properties))}` };
    }
    case "enum":
      return { path, cause: `must be one of ${(params.allowedValues as unknown[]).join(", ")}${found}` };
    case "const":
      return { path, cause: `must be ${JSON.stringify(params.allowedValue)}${found}` };
    case "pattern":
      return { path, cause: description ? `is malformed: ${quoted(data)}. ${description}` : `${message}${found}` };
    default:
      return { path, cause: `${message}${found}` };
  }
}

export function refuseProblems(problems: Problem[], fileOf: (path: string) => string): void {
  if (problems.length === 0) return;
  const lines = problems
    .slice(0, MAX_PROBLEMS_SHOWN)
    .map(({ path, cause }) => `${fileOf(path)}: ${path || "/"} ${cause}`);
  if (problems.length > lines.length) lines.push(`and ${problems.length - lines.length} more`);
  throw new InputError(lines.join("\n"));
}

/** Reads a JSON file that must match `schema`. */
export function readValidJson<T extends TSchema>(file: string, schema: T, maxBytes?: number): Static<T> {
  const value = readJson(file, maxBytes);
  refuseProblems(schemaProblems(schema, value), () => file);
  return value as Static<T>;
}
