/** The figures are those of the datasheets' own tables, and for the 041D of its revision history. */
import { compare } from "../reports/compare/compare";
import { ComparisonSchema } from "../reports/compare/comparison";
import { compareSpecs } from "../reports/compare/specs/compare-specs";
import { findShipped, shippedSpecs } from "../specs/catalogue";
import { schemaProblems } from "../specs/input/validate";
import { Part } from "../specs/part";

const lines = (changes: any[] = []) =>
  changes.map(({ impact, board, item, a = "-", b = "-" }) => `${board ? "board" : impact} | ${item} | ${a} | ${b}`);
const changesOf = (a: string, b: string, options = {}) => lines(compare(a, b, options).comparison.changes);

test("AT45DB041D, revision H to L", () => {
  expect(changesOf("at45db041d-h", "at45db041d-l")).toEqual([
    "breaks | tVCSL | min 50 µs | min 70 µs",
    "breaks | tRDPD | max 30 µs | max 35 µs",
    "compatible | tXFR | max 400 µs | max 200 µs",
    "compatible | tCOMP | max 400 µs | max 200 µs",
    "compatible | chip-erase | every date code | date codes up to 0809",
    "new | tCE | not given | typ 6 s, max 12 s",
    "new | VPOR | max 2.5 V | min 1.5 V, max 2.5 V",
    expect.stringMatching(/^new \| AT45DB041D-MU-SL954, .* \| 256-byte pages$/),
  ]);
});

test("the way back turns each of those around", () => {
  const breaking = changesOf("at45db041d-l", "at45db041d-h").filter((line) => line.startsWith("breaks"));
  expect(breaking.map((line) => line.split(" | ")[1])).toEqual(["tXFR", "tCOMP", "tCE", "chip-erase"]);
});

test("the AT45DB021B's printing of 2005 drops the pull-ups and adds the green packages", () => {
  expect(changesOf("at45db021b-2002", "at45db021b-2005")).toEqual([
    "board | pull-ups | stated | -",
    "board | WP, RESET | pulled up | no pull-up stated",
    "new | AT45DB021B-CU, AT45DB021B-RU, AT45DB021B-SU, AT45DB021B-TU | - | standard pages",
  ]);
});

test("AT45DB041D to AT45DB041E", () => {
  const { changes, notes } = compare("at45db041d", "at45db041e").comparison;
  expect(lines(changes).filter((line) => line.startsWith("breaks"))).toEqual([
    "breaks | ID (9Fh) | 1F 24 00 00 | 1F 24 00 01 00",
    "breaks | Status bytes | 1 | 2",
    expect.stringMatching(/^breaks \| 54h, 56h, D4h, D6h, D1h, D3h \| allowed .* \| not allowed while busy$/),
    "breaks | 3D2A80A6h | tP, 4 ms | tEP, 25 ms",
    "breaks | tCE | typ 6 s, max 12 s | typ 5 s, max 17 s",
    "breaks | page-size-once | stated | -",
  ]);
  expect(lines(changes)).toEqual(
    expect.arrayContaining([
      "board | Vinput | min -0.6 V, max 6.25 V | min -0.6 V, max 4.2 V",
      "compatible | fSCK | max 66 MHz | max 85 MHz",
      "compatible | tEP | typ 14 ms, max 35 ms | typ 15 ms, max 25 ms",
      "compatible | rewriteInterval | max 10000 cycles | max 50000 cycles",
      "compatible | chip-erase | date codes up to 0809 | -",
      "new | 02h | - | Byte/Page Program through Buffer 1",
    ]),
  );
  expect(changes?.filter(({ area }) => area === "geometry" || area === "layouts")).toEqual([]);
  expect(notes[0]).toMatch(/0111 on both, and the first three ID bytes agree/);
});

test("the AT45DB322F has the density bits of the AT45DB321D, and half its page", () => {
  const { changes, notes } = compare("at45db321d", "at45db322f").comparison;
  expect(notes[0]).toMatch(/density bits are 1101 on both: .* takes B for A, although its pages have another size/);
  expect(lines(changes)).toEqual(
    expect.arrayContaining([
      "breaks | Page size | 528 | 264",
      "breaks | Binary page size | 512 | 256",
      "breaks | Pages | 8192 | 16384",
      "breaks | Sectors | 8, 120, 63 × 128 pages | 8, 1016, 15 × 1024 pages",
      "breaks | tEP | typ 17 ms, max 40 ms | typ 19 ms, max 360 ms",
      expect.stringMatching(/^board \| RDY \| .* \| -$/),
    ]),
  );
  const layouts = changes?.filter(({ area }) => area === "layouts").map(({ why }) => why);
  expect(layouts).toEqual(Array(10).fill("The page or the byte is in other bits."));
  expect(changesOf("at45db321d", "at45db322f", { cycles: 1000 })).toContain(
    "breaks | tEP | typ 17 ms, max 40 ms | typ 19 ms, max 150 ms",
  );
});

test("ordering codes bring their page size and their grade", () => {
  expect(changesOf("AT45DB041D-SU", "AT45DB041D-SU-SL955")).toEqual([
    "breaks | Page size as shipped | standard | binary",
  ]);
  expect(changesOf("AT45DB041D-SU", "AT45DB041D-SU-2.5")).toContain("breaks | fSCK | max 66 MHz | max 50 MHz");
});

test("a limit that differs only at a low supply is found", () => {
  const { spec } = findShipped("at45db041e");
  const slower = structuredClone(spec);
  slower.parameters.fSCK.max = 60;
  const { changes } = compareSpecs(new Part(spec), new Part(slower)).comparison;
  expect(lines(changes)).toEqual(["breaks | fSCK at 1.65 V | max 70 MHz | max 60 MHz"]);
});

test.each<[string, (spec: any) => void, string]>([
  ["an opcode", ({ commands }) => (commands["page-erase"].opcode = "80"), "breaks | 81h"],
  ["a dummy count", ({ commands }) => (commands["page-read"].dummyBytes = 3), "breaks | D2h"],
  ["a buffer", ({ commands }) => (commands["transfer-1"].buffer = 2), "breaks | 53h"],
  ["a clock symbol", ({ commands }) => (commands["page-read"].clock = "fCAR2"), "breaks | D2h"],
  ["a suspend permission", ({ commands }) => (commands["page-read"].duringSuspend = ["es"]), "breaks | D2h"],
  ["what can be suspended", ({ commands }) => delete commands["page-erase"].suspendable, "breaks | 81h"],
  ["what a group allows", ({ groups }) => (groups.B.allowsWhileBusy = []), "breaks | 84h"],
  ["a status bit's place", ({ status }) => (status.epe.bits = "4"), "breaks | status epe"],
  ["less endurance", ({ parameters }) => (parameters.endurance.min = 10_000), "breaks | endurance"],
  ["more endurance", ({ parameters }) => (parameters.endurance.min = 1e6), "compatible | endurance"],
  ["a typical time", ({ parameters }) => (parameters.tP.typ = 2), "compatible | tP"],
  ["a longer output hold", ({ parameters }) => (parameters.tHO.min = 1), "compatible | tHO"],
  ["a longer input hold", ({ parameters }) => (parameters.tH.min = 9), "board | tH"],
  [
    "a current in another unit",
    ({ parameters }) => Object.assign(parameters.ISB, { unit: "mA", max: 1 }),
    "board | ISB",
  ],
  ["a narrower supply", ({ grades }) => (grades.standard.vccMin = 2.3), "board | Supply"],
  ["an erratum", ({ errata }) => (errata.late = { text: "Fails.", section: "1", command: "reset" }), "breaks | late"],
])("a change of %s is classed", (_, change, start) => {
  const { spec } = findShipped("at45db041e");
  const changed = structuredClone(spec);
  change(changed);
  const [first] = lines(compareSpecs(new Part(spec), new Part(changed)).comparison.changes);
  expect(first.slice(0, start.length)).toBe(start);
});

test("every pair of shipped specs gives a valid comparison, empty only for a spec and itself", () => {
  for (const a of shippedSpecs()) {
    for (const b of shippedSpecs()) {
      const comparison = JSON.parse(JSON.stringify(compare(a.id, b.id).comparison));
      expect(schemaProblems(ComparisonSchema, comparison)).toEqual([]);
      expect(JSON.stringify(comparison)).not.toMatch(/NaN|Infinity|null|undefined\b(?!")/);
      expect(comparison.changes.length === 0).toBe(a === b);
    }
  }
});
