import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { readUnitList } from "../suites/lot/unit-list";
import { tempFolder } from "./support/cli";

const file = join(tempFolder(), "units.csv");

function read(content: string | Buffer) {
  writeFileSync(file, content);
  return readUnitList(file);
}

test.each([
  ["one column", "unit\n007\nBü 2\n"],
  ["a byte-order mark and CRLF", "\uFEFFUnit,Note\r\n007,\r\nBü 2,x\r\n"],
  ["UTF-16 with tabs", Buffer.from("\uFEFFTray\tUnit ID\r\n1\t007\r\n1\tBü 2\r\n", "utf16le")],
  ["Windows-1252", Buffer.from("Label;Mass\n007;1,5\nBü 2;1,6\n", "latin1")],
  ["a sep line", "sep=;\nTray;S/N\n1;007\n1;Bü 2"],
  ["title rows", "Incoming, reel 17;;\nID;4711;\n;;\nTray;Unit;Note\n1;007;\n;;\n1;Bü 2;\n;;\n"],
  ["quotes and padding", '"note", "unit"\n"two\nlines", "007"\n, Bü 2\u00a0\n'],
  ["cells kept as text", 'unit,note\n="007",\n\'Bü 2,\n'],
  ["a repeated header and a total", "unit,n\n007,1\nunit,n\nBü 2,1\nTotal,2\n"],
])("a list with %s reads like a clean one", (_, content) => {
  expect(read(content)).toEqual(["007", "Bü 2"]);
});

test.each([
  ["", 'no column is headed "unit"'],
  ["U1\nU2\n", 'no column is headed "unit"'],
  ["unit\n\n", "no unit is listed"],
  ["unit\nU1\nU2\nU1\n", 'row 4: "U1" is also in row 2'],
  ["unit,note\nU1,\n,bent\n", "row 3: the unit has no label"],
  ["note,unit\nbent, pin,U1\n", "row 2: it has more cells"],
  ["serial\n1.23457E+11\n", "row 2: a spreadsheet has rounded the label"],
  ['unit,note\nU1,"open\nU2,\n', "row 2: a quotation mark is out of place"],
  ["PK\x03\x04workbook", "this is a workbook"],
  [`unit\n${Array.from({ length: 10_001 }, (_, at) => at).join("\n")}`, "10001 units is over the limit of 10000"],
])("bad list %# is refused with the place and the cause", (content, message) => {
  expect(() => read(content)).toThrow(`${file}: ${message}`);
});

test("labels survive any delimiter when quoted", () => {
  const labels = fc.uniqueArray(fc.stringMatching(/^U[0-9,;|" ]{0,8}[0-9]$/), { minLength: 1 });
  const survives = fc.property(labels, fc.constantFrom(",", ";", "\t"), (labels, delimiter) => {
    const rows = ["unit", ...labels].map((label) => `x${delimiter}"${label.replaceAll('"', '""')}"`);
    expect(read(rows.join("\r\n"))).toEqual(labels);
  });
  fc.assert(survives, { seed: 1, numRuns: 100 });
});
