import Ajv from "ajv/dist/2020";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { SCHEMA_FILES } from "../scripts/write-schemas";
import { ROOT } from "./support/cli";

const read = (file: string) => JSON.parse(readFileSync(join(ROOT, file), "utf8"));
const compile = (file: string) => new Ajv({ strict: true, allowUnionTypes: true }).compile(read(file));

test.each(SCHEMA_FILES)("$file is strict JSON Schema 2020-12, and `npm run schemas` would not change it", (it) => {
  expect(read(it.file)).toEqual(JSON.parse(it.text));
  expect(() => compile(it.file)).not.toThrow();
});

describe("the spec schema that editors use", () => {
  const validate = compile("specs/spec.schema.json");
  const files = ["specs/parts", "specs/families"].flatMap((folder) =>
    readdirSync(join(ROOT, folder)).map((name) => `${folder}/${name}`),
  );

  test.each(files)("accepts %s", (file) => {
    validate(read(file));
    expect(validate.errors).toBeNull();
  });

  test("accepts null, which removes what a file inherits", () => {
    expect(validate({ extends: "family-d", commands: { "page-read": null, wake: { buffer: null } } })).toBe(true);
  });

  test.each([
    ["a misspelt key", { extends: "family-d", comands: {} }],
    ["a malformed opcode", { extends: "family-d", commands: { wake: { opcode: "0xAB" } } }],
    ["an incomplete list entry", { extends: "family-d", geometry: { sectors: [{ name: "0" }] } }],
    ["a file with neither a parent nor a version", { id: "mine" }],
  ])("refuses %s", (_, file) => expect(validate(file)).toBe(false));
});
