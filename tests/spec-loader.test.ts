import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../specs/input/input-error";
import { loadSpec, loadSpecFile } from "../specs/load";
import { Part } from "../specs/part";
import { ROOT, tempFolder } from "./support/cli";
import { busTo } from "./support/emulator-bus";

const folder = tempFolder();

function write(content: unknown, name = "mine.json") {
  writeFileSync(join(folder, name), JSON.stringify(content));
  return join(folder, name);
}

function problemsIn(content: unknown): string[] {
  try {
    loadSpecFile(write(content));
    return [];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.message.replaceAll(join(folder, "/"), "").split("\n");
  }
}

/** A file that changes one value of the 041D. */
const changing = (path: string, value: unknown) => ({
  extends: "at45db041d-h",
  ...(path.split("/").reduceRight((inner, key) => ({ [key]: inner }), value) as object),
});

const sectors = (...rest: object[]) => [{ name: "0a", pages: 8, registerMask: "C0" }, ...rest];
const SECTOR_0B = { name: "0b", pages: 248, registerMask: "30" };

test.each([
  ["formatVersion", 2, "must be 1, not 2"],
  ["comands", {}, "is not a known key. Did you mean commands?"],
  ["name", null, "is missing"],
  ["name", "\u001b[31mAT45", 'is malformed: "\\u001b[31mAT45". Write one line of plain text.'],
  ["commands/wake/opcode", "0xAB", 'is malformed: "0xAB". Write bytes as upper-case hex'],
  ["commands/wake/risk", "none", 'must be one of read, write, irreversible, not "none"'],
  ["geometry/pages", "2048", 'must be integer, not "2048"'],
  ["geometry/standard/layouts/page", "xxxPPPP PPPPPPPx xxxxxxxx", "has 23 bits, not 24"],
  ["geometry/standard/layouts/block", "xxxxPPPP PPPPPxxx xxxxxxxx", "needs P in 8 bits from 19 to 12, not 9 bits"],
  ["geometry/binary/layouts/buffer", "xxxxxxxx xxxxxxxB BBBBBBBB", "needs B in 8 bits from 7 to 0, not 9 bits"],
  ["geometry/binary/layouts/sector", null, "is missing"],
  ["geometry/binary/bytes", 250, "must be a power of two below 264"],
  ["geometry/sectors", sectors(SECTOR_0B, { name: "1", pages: 256, count: 6 }), "add up to 1792 pages, but the array"],
  ["geometry/sectors", sectors(SECTOR_0B, { name: "0", pages: 256, count: 7 }), "give sector 0 no register bits"],
  ["geometry/sectors", sectors({ ...SECTOR_0B, name: "0a" }), "name sector 0a twice"],
  ["registers/sectorBytes", 7, "leaves a sector without a byte"],
  ["registers", null, "is missing: protection-enable needs it"],
  ["commands/wake/opcode", "3D", "3D collides with the opcode of protection-enable"],
  ["commands/page-erase/busy", "tPe", 'names the time "tPe", which does not exist. Did you mean tPE?'],
  ["commands/page-erase/clock", "tPE", 'names the clock "tPE", which does not exist.'],
  ["commands/page-erase/group", "E", 'names the group "E"'],
  ["commands/page-erase/address", null, "is missing: page-erase needs it"],
  ["commands/page-erase/section", "@erase", "cites @erase, which /sections does not give"],
  ["commands/page-erase/risk", "read", "is read, but page-erase is write"],
  ["commands/binary-pages/risk", "write", "is write, but binary-pages is irreversible"],
  ["groups/B/allowsWhileBusy", ["c"], 'names the group or operation "c"'],
  ["errata/chip-erase/command", "chiperase", 'names the command "chiperase"'],
  ["orderingCodes/AT45DB041D-SU/pageSize", 512, 'names the page size "512"'],
  ["orderingCodes/AT45DB041D-SU/grade", "1.8V", 'names the grade "1.8V"'],
  ["parameters/tEP", { min: 15 }, "has min 15 above typ 14"],
  ["parameters/tEP", { typ: -1 }, "has a negative time"],
  ["parameters/fCAR2/max", null, "must give the top clock"],
  ["grades/standard", { vccMin: 3.7 }, "has vccMin 3.7 above vccMax 3.6"],
  ["identity/jedecId", null, "is missing: the id-read command needs it"],
  ["status/protect/bits", "2", "overlaps another field"],
  ["status/density/bits", "2:5", "must name the high bit first"],
  ["status/density/value", "011", "does not fill bits 5:2"],
  ["status/binaryPages", null, "is missing: two page sizes need it"],
  ["status/epee", { name: "Error", section: "1", byte: 2, bits: "5" }, "is not a known flag"],
  ["commands", { "block-erase": null }, "has no block-erase command"],
  ["commands", { "transfer-2": null }, "has no transfer command for buffer 2"],
])("a bad /%s is refused with the file, the path and the cause (%#)", (path, value, cause) => {
  const lines = problemsIn(changing(path, value)).map((line) => line.replace(/ \(inherited from [\w-]+\)/, ""));
  expect(lines).toContainEqual(expect.stringContaining(`mine.json: /${path} ${cause}`));
});

test("a problem in a variant is found", () => {
  expect(problemsIn(changing("parameters/tEP/variants", [{ cyclesAtMost: 10, max: 13 }]))).toEqual([
    "mine.json: /parameters/tEP/variants/0 has typ 14 above max 13",
  ]);
});

test("an inherited value that no longer fits is blamed on the user's file, with its origin", () => {
  expect(problemsIn(changing("geometry/buffers", 1))[0]).toMatch(
    /^mine.json \(inherited from family-common\): \/commands\/buffer-2-read\/buffer names the buffer "2"/,
  );
});

test("sorting a file's keys does not change its default grade", () => {
  const { spec } = loadSpec("at45db041d");
  const file = write({ ...spec, grades: { "2.5V": spec.grades["2.5V"], standard: spec.grades.standard } });
  expect(new Part(loadSpecFile(file)).conditions.grade).toBe("standard");
});

describe("extends", () => {
  test("takes files beside the file or by absolute path; later ones win and null removes", () => {
    write({ parameters: { tEP: { max: 50 }, tP: { max: 9 } } }, "slow.json");
    const slower = write({ parameters: { tEP: { max: 60 } }, errata: { "chip-erase": null } }, "slower.json");
    const { parameters, errata } = loadSpecFile(write({ extends: ["at45db041d-h", "./slow.json", slower] }));
    expect([parameters.tEP, parameters.tP]).toMatchObject([{ typ: 14, max: 60 }, { max: 9 }]);
    expect(errata).toEqual({});
  });

  test("blames the user's file that holds the bad value", () => {
    write({ parameters: { tEP: { unit: "msec" } } }, "base.json");
    expect(problemsIn({ extends: ["at45db041d-h", "base.json"] })[0]).toMatch(/^base.json: \/parameters\/tEP\/unit /);
  });

  test.each([
    [{ extends: "familly-d" }, '/extends names "familly-d", which does not exist. Did you mean family-d?'],
    [{ extends: "./mine.json" }, "/extends leads back to mine.json"],
    [{ extends: "./absent.json" }, "absent.json: no such file or folder"],
    [{ extends: 7 }, "/extends must be a name or a list of names"],
    [{ extends: Array(40).fill("array-4mbit") }, "/extends takes in more than 32 files"],
    [[], "/ must be an object"],
  ])("refuses %j", (content, message) => expect(problemsIn(content)[0]).toContain(message));
});

test.each([
  ["at45db041d", "at45db041d-l", undefined],
  ["AT45DB021B", "at45db021b-2005", undefined],
  [" AT45DB041D-H ", "at45db041d-h", undefined],
  ["at45db041d-su-2.5", "at45db041d-l", "AT45DB041D-SU-2.5"],
  ["AT45DB161E-SHD", "at45db161e-j", "AT45DB161E-SHD-B"],
])("the name %j means %s", (name, id, orderingCode) => {
  const found = loadSpec(name);
  expect([found.spec.id, found.orderingCode]).toEqual([id, orderingCode]);
});

describe("a single-buffer part", () => {
  test("runs on the emulator from the example file alone", () => {
    const { send, run, status, erasedPages, violations } = busTo(join(ROOT, "examples/single-buffer-part.json"));
    expect([send("9F", 4), status()]).toEqual(["1F 22 00 00", "8C"]);
    run("7C 01 00 00", "82 03 FE 00 CA FE");
    expect([erasedPages(), send("03 03 FE 00", 2), violations()]).toEqual(["128-255", "CA FE", []]);
    run("87 00 00 00 00");
    send("83 00 00 00");
    send("84 00 00 00 00");
    expect(violations()).toEqual(["unknown-opcode 15", "command-while-busy 14.2"]);
  });

  test.each(["at45db021b-2005", "at45db041e-l", "at45db322f-b"])("can be made from %s", (parent) => {
    expect(problemsIn({ extends: [parent, "feature-single-buffer"] })).toEqual([]);
  });
});
