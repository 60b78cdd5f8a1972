import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "./support/cli";
import { assessed, fakeLot, good, summaryOf, type FakeTest } from "./support/lot";

const FAILS: FakeTest = { erase: "failed" };
const RIG_FAULT: FakeTest = { erase: "error", read: "not-run" };

describe("a sample of 5 that accepts 1", () => {
  test.each([
    ["no units", [], "incomplete"],
    ["4 good", good(4), "incomplete"],
    ["5 good", good(5), "accept"],
    ["4 good and 1 bad", [...good(4), FAILS], "accept"],
    ["3 good and 2 bad", [...good(3), FAILS, FAILS], "reject"],
    ["only 2 bad", [FAILS, FAILS], "reject"],
    ["2 bad among many more good", [...good(9), FAILS, FAILS], "reject"],
    ["4 good and a rig fault", [...good(4), RIG_FAULT], "incomplete"],
    ["rig faults, each retested", [RIG_FAULT, RIG_FAULT, ...good(3), { label: "1" }, { label: "2" }], "accept"],
    ["a full sample, and an open unit that could not tip it", [...good(5), RIG_FAULT], "accept"],
    ["a full sample, and an open unit that could tip it", [...good(4), FAILS, RIG_FAULT], "incomplete"],
    ["an interrupted test whose cases had all passed", [...good(4), { record: { finished: false } }], "incomplete"],
    ["a unit short of the required coverage", [...good(4), { read: "inconclusive" }], "incomplete"],
    ["that unit, retested in full", [...good(4), { read: "skipped" }, { label: "5" }], "accept"],
    ["one chip tested five times", good(5).map(() => ({ label: "1" })), "incomplete"],
  ] as [string, FakeTest[], string][])("%s", (_, units, decision) => {
    expect(summaryOf(units).decision).toBe(decision);
  });

  test("a passing retest hides no failure", () => {
    const summary = summaryOf([FAILS, FAILS, ...good(3), { label: "1" }, { label: "2" }]);
    expect(summary).toMatchObject({ decision: "reject", counts: { sampled: 5, failed: 2, retests: 2 } });
  });

  test("a failure stands when the test was then cut off", () => {
    const cutOff = { erase: "failed", read: "not-run", record: { finished: false, verdict: "no-verdict" } };
    expect(summaryOf([cutOff, { label: "1" }]).units[0].outcome).toBe("failed");
  });

  test("a test that left no record awaits a retest", () => {
    const folder = fakeLot(good(5));
    rmSync(join(folder, "runs/0005/run.json"));
    expect(assessed(folder).summary).toMatchObject({ decision: "incomplete", counts: { sampled: 4, noVerdict: 1 } });
  });

  test("the Pareto counts each failed unit once, under the lot's commonest failure", () => {
    const { pareto } = summaryOf([{ erase: "failed", read: "failed" }, { read: "failed" }, { pageSize: 256 }]);
    expect(pareto).toEqual([
      { id: "read/page", units: ["1", "2"] },
      { id: "intake/page-size", units: ["3"] },
    ]);
  });
});

describe("serials", () => {
  test("two chips with one serial are flagged and fill one place", () => {
    const summary = summaryOf([...good(3), { serial: "AA" }, { serial: "AA" }]);
    expect(summary).toMatchObject({ decision: "incomplete", counts: { sampled: 4, failed: 1 } });
    expect(summary.units[4]).toMatchObject({ duplicateOf: "4", failures: ["intake/duplicate-serial"] });
  });

  test("a waiver does not make duplicates fill the sample", () => {
    const waivers = [{ cases: ["intake/*"], reason: "Known", expires: "2027-01-01" }];
    const clones = good(5).map(() => ({ serial: "AA" }));
    expect(summaryOf(clones, { waivers })).toMatchObject({ decision: "incomplete", counts: { sampled: 1 } });
  });

  test("another chip under a failed unit's label does not replace it", () => {
    const summary = summaryOf([
      { label: "U1", listed: true, serial: "AA", erase: "failed" },
      { label: "U1", listed: true, serial: "BB" },
    ]);
    expect(summary.units.map(({ outcome }) => outcome)).toEqual(["failed", "passed"]);
  });

  test("an empty socket, then a chip, is one unit", () => {
    expect(summaryOf([{ ...RIG_FAULT, serial: null }, { label: "1" }]).counts).toMatchObject({ passed: 1, retests: 1 });
  });
});

describe("merging stations", () => {
  test("their units add up, and keep their labels apart", () => {
    const { summary } = assessed(fakeLot(good(3)), fakeLot(good(2)));
    expect(summary.decision).toBe("accept");
    expect(new Set(summary.units.map(({ label }) => label)).size).toBe(5);
  });

  test("a chip that moved between stations counts once, with its failure", () => {
    const { summary } = assessed(fakeLot([...good(2), { ...FAILS, serial: "AA" }]), fakeLot([{ serial: "AA" }, {}]));
    expect(summary).toMatchObject({ decision: "incomplete", counts: { sampled: 4, failed: 1, retests: 1 } });
    expect(summary.warnings.join()).toMatch(/serial of unit 3 was read under more than one number/);
  });

  test("listed units with one serial are two chips, wherever they were tested", () => {
    const folders = ["U1", "U2"].map((label) => fakeLot([{ label, listed: true, serial: "AA" }]));
    expect(assessed(...folders).summary.units[1].duplicateOf).toBe("U1");
  });

  test("a copied folder adds nothing, even for a part with no serial", () => {
    const folder = fakeLot(
      good(3).map(() => ({ serial: null })),
      {},
      { hasSerial: false },
    );
    const copy = tempFolder();
    cpSync(folder, copy, { recursive: true });
    expect(assessed(folder, copy, folder).summary.counts).toMatchObject({ sampled: 3, retests: 0 });
  });

  test("emulated and physical units are refused together", () => {
    expect(() => assessed(fakeLot(good(3)), fakeLot([{ emulated: true }]))).toThrow(
      /emulated chip and .* physical one/,
    );
  });

  test.each([{ lot: "R18" }, { sampling: { aql: 6.5 } }, { profile: "full" }, { requiredCoverage: 10 }])(
    "a folder under another plan is refused: %j",
    (change) => {
      expect(() => assessed(fakeLot([]), fakeLot([], change))).toThrow(`lot.json: ${Object.keys(change)[0]} is`);
    },
  );

  test("a damaged record is refused by name, never skipped", () => {
    const file = join(fakeLot(good(2)), "runs/0002/run.json");
    writeFileSync(file, readFileSync(file, "utf8").slice(0, 200));
    expect(() => assessed(join(file, "../../.."))).toThrow(`${file}: line 1`);
  });
});

describe("waivers, on 15 June 2026", () => {
  const waive = (cases: string, expires = "2026-06-15") => ({
    waivers: [{ cases: [cases], reason: "Unused", expires }],
  });
  const TWO_BAD = [...good(3), FAILS, FAILS];

  test("one holds through its last day, and the failures stay visible", () => {
    const summary = summaryOf(TWO_BAD, waive("erase/*"));
    expect(summary).toMatchObject({ decision: "accept", counts: { waived: 2 }, waivers: [{ units: ["4", "5"] }] });
    expect(summary.units[4]).toMatchObject({ outcome: "waived", waived: ["erase/page"] });
  });

  test("an expired one excuses nothing", () => {
    const summary = summaryOf(TWO_BAD, waive("erase/*", "2026-06-14"));
    expect(summary.decision).toBe("reject");
    expect(summary.warnings).toContain("The waiver for erase/* expired on 2026-06-14 and excuses nothing.");
  });

  test.each(["read/*", "!read/page"])("%s matches nothing, and is reported", (cases) => {
    const summary = summaryOf(TWO_BAD, waive(cases));
    expect(summary.decision).toBe("reject");
    expect(summary.warnings).toContain(`The waiver for ${cases} matches no failure.`);
  });

  test("waiving a failure does not pass a test that was cut short", () => {
    expect(summaryOf([{ erase: "failed", read: "not-run" }], waive("**")).units[0].outcome).toBe("no-verdict");
  });

  test("the wrong part cannot be waived", () => {
    const wrong = { erase: "not-run", read: "not-run", record: { verdict: "failed" }, target: { verdict: "failed" } };
    expect(summaryOf([wrong], waive("**")).units[0]).toMatchObject({ outcome: "failed", failures: ["wrong-part"] });
  });
});

describe("intake", () => {
  const LAST_PAGE = { chip: { writtenPages: 1, firstWrittenPage: 2047 } };

  test.each([
    ["intake/not-blank", LAST_PAGE],
    ["intake/security-register-used", { chip: { securityUserData: "FF FF FE" } }],
    ["intake/sectors-locked", { chip: { lockedSectors: ["0a"] } }],
    ["intake/sectors-locked", { chip: { lockdownFrozen: true } }],
    ["intake/protection-changed", { chip: { protectedSectors: ["3"] } }],
    ["intake/page-size", { pageSize: 256 }],
  ])("%s fails a chip sold as new, and no other", (id, unit) => {
    expect(summaryOf([unit]).units[0].failures).toEqual([id]);
    expect(summaryOf([unit], { soldAsNew: false }).units[0].outcome).toBe("passed");
  });

  test("a B part may ship with its last page written, but no other", () => {
    const twoPages = { chip: { writtenPages: 2, firstWrittenPage: 2046 } };
    const { units } = summaryOf([LAST_PAGE, twoPages], {}, { lastPageMayBeWritten: true });
    expect(units.map(({ outcome }) => outcome)).toEqual(["passed", "failed"]);
  });

  test("marks that our own first test left are not held against the chip", () => {
    const fresh = { chip: { securityUserData: "FF FF", lockedSectors: [] } };
    const marked = { label: "1", chip: { securityUserData: "12 34", lockedSectors: ["7"], writtenPages: 9 } };
    expect(summaryOf([fresh, marked]).units[0].outcome).toBe("passed");
  });
});
