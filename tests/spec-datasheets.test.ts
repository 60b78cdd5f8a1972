/** Compares the specs with the vendors' text, where that can be done mechanically. */
import { readFileSync } from "node:fs";
import { shippedSpecs } from "../specs/catalogue";
import { describeWithShared, sharedFile } from "./support/tools";

/** The extracted text has Cyrillic letters that look like Latin ones. */
const textOf = (id: string) =>
  readFileSync(sharedFile(`datasheets/${id}.txt`), "utf8")
    .replace(/[АВСНЕ]/g, (letter) => "ABCHE"["АВСНЕ".indexOf(letter)])
    .replace(/[*#|\f]/g, " ")
    .replace(/[ \t]+/g, " ")
    .replace(/^ | $/gm, "");

const sectionsIn = (node: any): string[] =>
  typeof node === "object" ? [node.section ?? [], ...Object.values(node).map(sectionsIn)].flat() : [];

const sorted = (items: Iterable<string>) => [...new Set(items)].sort();

describeWithShared("datasheets")("the specs against the datasheets", () => {
  describe.each(shippedSpecs())("$id", (spec) => {
    let text: string;
    beforeAll(() => void (text = textOf(spec.id)));

    test("has the opcodes of the command tables, and no others", () => {
      const from = text.search(/^Table [\d-]+\. Read Commands$(?![^]*^Table [\d-]+\. Read Commands$)/m);
      const tables = text.slice(from, from + text.slice(from).indexOf("Detailed Bit-level"));
      const rows = [...tables.matchAll(/ ((?:[0-9A-F]{2}[Hh](?:,| \+) )*[0-9A-F]{2}[Hh])$/gm)];
      const opcodes = rows.map(([, row]) => row.match(/[0-9A-F]{2}(?=[Hh])/g)!.join(" "));
      // The D series gives this one only in its own section.
      if (text.includes("Power of Two Page Size 3DH 2AH 80H A6H")) opcodes.push("3D 2A 80 A6");
      expect(sorted(Object.values(spec.commands).map(({ opcode }) => opcode))).toEqual(sorted(opcodes));
    });

    test("has the ordering codes, and no others", () => {
      const [vendorText] = text.split("Mouser");
      const codes = vendorText.match(new RegExp(`${spec.name}-[A-Z][\\w.-]*`, "g"))!;
      expect(sorted(Object.keys(spec.orderingCodes))).toEqual(sorted(codes));
    });

    test("cites only sections, tables and figures that exist", () => {
      const exists = (section: string) => {
        const numbers = section.match(/\d+(?:[.-]\d+)*/g);
        if (!numbers) return text.toLowerCase().includes(section.toLowerCase());
        return numbers.every((it) =>
          new RegExp(`(^|Table |Figure )${it.replaceAll(".", "\\.")}\\.?\\s`, "m").test(text),
        );
      };
      expect(sorted(sectionsIn(spec)).filter((section) => !exists(section))).toEqual([]);
    });
  });
});
