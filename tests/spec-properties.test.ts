import fc from "fast-check";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { findShipped, shippedSpecs } from "../specs/catalogue";
import { InputError } from "../specs/input/input-error";
import { readJson } from "../specs/input/json-file";
import { loadSpecFile } from "../specs/load";
import { Part } from "../specs/part";
import { Emulator } from "../rigs/emulator";
import { tempFolder } from "./support/cli";

const SEEDED = { seed: 45, numRuns: 300 };
const file = join(tempFolder(), "input.json");

describe("the address codec", () => {
  const geometry = fc.constantFrom(...shippedSpecs().flatMap((spec) => new Part(spec).geometries));
  const bits = fc.nat(0xffffff);

  test("puts the page above 8, 9 or 10 byte bits, and decodes it whatever the don't-care bits hold", () => {
    const BYTE_BITS: Record<number, number> = { 256: 8, 264: 9, 512: 9, 528: 10 };
    const property = fc.property(geometry, bits, bits, bits, (it, anyPage, anyByte, filler) => {
      const [page, byte] = [anyPage % it.pages, anyByte % it.pageSize];
      expect(it.encode("page-byte", page, byte)).toBe(page * 2 ** BYTE_BITS[it.pageSize] + byte);
      const through = (name: any) => it.decode(name, it.encode(name, page, byte, filler));
      expect(through("page-byte")).toEqual({ page, byte });
      expect(through("page")).toEqual({ page, byte: 0 });
      expect(through("block")).toEqual({ page: page - (page % 8), byte: 0 });
      expect(through("buffer")).toEqual({ page: 0, byte });
      if (it.layout("sector")) expect(it.sectorOf(through("sector").page)).toBe(it.sectorOf(page));
    });
    fc.assert(property, SEEDED);
  });

  test("never sets a reserved bit", () => {
    const top = (name: string, pageSize: number) =>
      new Part(findShipped(name).spec).geometry(pageSize).encode("page", 0, 0, 0xffffff) >> 16;
    expect([top("at45db021b", 264), top("at45db322f", 264), top("at45db322f", 256)]).toEqual([0x00, 0x00, 0x80]);
  });
});

describe("the JSON reader", () => {
  const read = (content: string | Uint8Array) => (writeFileSync(file, content), readJson(file));
  const ENCODINGS = [
    (text: string) => Buffer.from(text),
    (text: string) => Buffer.from(`\ufeff${text}`),
    (text: string) => Buffer.from(`\ufeff${text}`, "utf16le"),
    (text: string) => Buffer.from(text, "utf16le"),
    (text: string) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  ];
  const json = fc
    .jsonValue({ maxDepth: 4, stringUnit: "grapheme" })
    .map((value) => JSON.stringify([value], null, 1))
    .filter((text) => !text.includes('"__proto__"'));

  test("reads any value in any encoding and line ending", () => {
    const property = fc.property(
      json,
      fc.constantFrom(...ENCODINGS),
      fc.constantFrom("\n", "\r\n", "\r"),
      (text, encode, end) => {
        expect(read(encode(text.replaceAll("\n", end)))).toEqual(JSON.parse(text));
      },
    );
    fc.assert(property, SEEDED);
  });

  test("reads damaged text as JSON.parse does, or refuses it with a line and a column", () => {
    const damage = fc.constantFrom(...',:"\\{}[]/-+.e0\t\v\f\0\u00a0\u2028\ufeff\u201c', "", "//", "\\u12");
    const property = fc.property(json, fc.nat(), damage, fc.nat(1), (text, anywhere, insert, remove) => {
      const at = 2 + (anywhere % (text.length - 2));
      const damaged = Buffer.from(text.slice(0, at) + insert + text.slice(at + remove));
      let value;
      try {
        value = read(damaged);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        return expect((error as Error).message).toMatch(/input.json: line \d+, column \d+: /);
      }
      expect(value).toEqual(JSON.parse(damaged.toString()));
    });
    fc.assert(property, { ...SEEDED, numRuns: 1000 });
  });

  test("reads Windows-1252", () => expect(read(Buffer.from('["35 \xb5s \x96"]', "latin1"))).toEqual(["35 µs –"]));

  test.each(
    [
      ['{"a": 1,\n "a": 2}', 'line 2, column 2: "a" is given twice'],
      ['{"__proto__": {}}', 'line 1, column 2: "__proto__" cannot be a key'],
      ['{"a": 1,}', "line 1, column 9: not valid JSON: property name expected"],
      ['{"a": NaN}', 'line 1, column 7: not valid JSON: invalid symbol "NaN"'],
      ["[".repeat(100_000), "line 1, column 33: nested deeper than the limit of 32"],
      [" \n", "the file is empty"],
      [" ".repeat(2 ** 20 + 1), "1048577 bytes is over the limit of 1 MiB"],
    ].map(([text, message]) => ({ text, message })),
  )("refuses with: $message", ({ text, message }) => {
    expect(() => read(text)).toThrow(new InputError(`${file}: ${message}`));
  });
});

test("a spec with any one value changed is refused as bad input, or runs on the emulator", () => {
  const { spec } = findShipped("at45db041e");
  const pathsIn = (node: any): string[][] =>
    Object.entries(node).flatMap(([key, child]) => [
      [key],
      ...(typeof child === "object" ? pathsIn(child).map((path) => [key, ...path]) : []),
    ]);
  const paths = pathsIn(spec).filter((path) => !/^(section|name|text|instrument)$/.test(path.at(-1)!));
  const value = fc.constantFrom<unknown>(null, 0, 1, 2, 17, -1, "", "00", "page", "constructor", true, [], {});
  const property = fc.property(fc.constantFrom(...paths), value, (path, replacement) => {
    const changed = structuredClone(spec) as any;
    path.slice(0, -1).reduce((node, key) => node[key], changed)[path.at(-1)!] = replacement;
    writeFileSync(file, JSON.stringify(changed));
    try {
      const part = new Part(loadSpecFile(file));
      const chip = new Emulator({ part, timing: "instant" });
      for (const { bytes } of part.commands) chip.transfer([...bytes, 0, 0, 0, 0], 8);
    } catch (error) {
      if ((error as Error).name !== "InputError") throw error;
    }
  });
  fc.assert(property, { ...SEEDED, numRuns: 200 });
});
