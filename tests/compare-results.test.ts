import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { checkExitCode, compare } from "../reports/compare/compare";
import { fisherExact, rankedDifference, rankSumTail } from "../reports/compare/results/statistics";
import { shiftOf } from "../reports/compare/results/timings";
import { Random } from "../rigs/random";
import { fakeLot, good, type FakeTest } from "./support/lot";

const lots = (a: FakeTest[], b: FakeTest[]) => compare(fakeLot(a), fakeLot(b)).comparison;
const runOf = (test: FakeTest) => join(fakeLot([test]), "runs", "0001");
const runs = (a: FakeTest, b: FakeTest) => compare(runOf(a), runOf(b)).comparison;
const timed = (times: number[], width = 0): FakeTest[] => times.map((us) => ({ time: [us, us + width] }));
const timing = (comparison: ReturnType<typeof lots>) => comparison.targets![0].timings[0];

describe("the statistics agree with SciPy 1.17", () => {
  test.each([
    [1, 125, 9, 125, 0.0190739699],
    [0, 80, 3, 80, 0.2452830189],
    [3, 4, 1, 4, 0.4857142857],
    [20, 10_000, 45, 10_000, 0.0025850949],
  ])("Fisher's test of %d in %d against %d in %d", (a, ofA, b, ofB, p) => {
    expect(fisherExact(a, ofA, b, ofB)).toBeCloseTo(p, 9);
  });

  test.each([
    [5, 5, 2, 0.0158730159, 9],
    [10, 10, 23, 0.0216285263, 9],
    [50, 50, 900, 0.0077619726, 7],
    [20, 2000, 13_000, 0.0031881898, 7],
    [125, 125, 6200, 0.0023399283, 3],
  ])("the Mann-Whitney tail of %d and %d at %d", (a, b, u, p, digits) => {
    expect(rankSumTail(a, b)(u)).toBeCloseTo(p, digits);
  });
});

test("a ranked difference is what sorting all differences gives", () => {
  const times = fc.array(
    fc.integer({ min: 0, max: 1e6 }).map((it) => it / 7),
    { minLength: 1, maxLength: 12 },
  );
  const property = fc.property(times, times, fc.nat(), fc.boolean(), (a, b, pick, hangs) => {
    const slow = hangs ? [...b, Infinity] : b;
    const all = slow.flatMap((y) => a.map((x) => y - x)).sort((x, y) => (x === y ? 0 : x - y));
    expect(rankedDifference(a, slow, (pick % all.length) + 1)).toBe(all[pick % all.length]);
  });
  fc.assert(property, { seed: 1 });
});

test("the bounds miss the true shift no more often than they claim, and a real shift is found", () => {
  const random = new Random(1);
  const sample = (shift: number) => ({
    brackets: Array.from({ length: 15 }, () => 100 + shift - 5 * Math.log(random.fraction())).map((us) => ({
      atLeast: us,
      atMost: us,
    })),
  });
  const supported = (shift: number) =>
    Array.from({ length: 400 }, () => shiftOf({ parameter: "tP", sides: [sample(0), sample(shift)] }, 1)).filter(
      ({ support }) => support === "supported",
    ).length;
  // 5% of 400 is 20, with a standard deviation of 4.4.
  expect(supported(0)).toBeLessThan(33);
  expect(supported(10)).toBeGreaterThan(380);
});

describe("two lots", () => {
  test("a clear shift has its size and its bounds", () => {
    // The 25 differences run from 1 to 9. For 5 and 5 units, the 3rd from each end bounds 96.8%.
    expect(timing(lots(timed([10, 11, 12, 13, 14]), timed([15, 16, 17, 18, 19])))).toMatchObject({
      a: { units: 5, median: 12, limit: 20 },
      b: { median: 17 },
      shift: 5,
      share: 5 / 12,
      atLeast: 2,
      atMost: 8,
      confidence: expect.closeTo(0.96825, 5),
      support: "supported",
    });
  });

  test.each([
    ["overlapping lots", timed([10, 12, 14, 16, 18]), timed([11, 13, 15, 17, 19]), "not-supported"],
    ["three units each", timed([10, 11, 12]), timed([17, 18, 19]), "too-few-units"],
    ["a shift inside the brackets", timed(Array(30).fill(10), 4), timed(Array(30).fill(12), 4), "within-resolution"],
    ["a coarse timer", good(30), Array(30).fill({ time: [11, 11], resolution: 4 }), "within-resolution"],
    ["units that never end", good(8), Array(8).fill({ time: [50], erase: "failed" }), "supported"],
  ])("%s", (_, a, b, support) => expect(timing(lots(a, b)).support).toBe(support));

  test("a retest improves no time and clears no failure", () => {
    const retested = [{ label: "1", time: [19, 19], erase: "failed" }, { label: "1" }] as FakeTest[];
    const [target] = lots(good(1), retested).targets!;
    expect(target.verdicts).toMatchObject([{ id: "erase/page", change: "worse", b: { failed: 1 } }]);
    expect(target.timings[0].b).toMatchObject({ units: 1, median: 19 });
  });

  test("more failures are worse only if the counts support it, or the lot is rejected", () => {
    const failing = (count: number, of: number) => [...Array(count).fill({ read: "failed" }), ...good(of - count)];
    const [few, many] = [lots(good(5), failing(1, 5)), lots(failing(2, 20), failing(10, 20))];
    expect(few).toMatchObject({
      worse: false,
      targets: [{ verdicts: [{ change: "worse", pValue: 1, supported: false }] }],
    });
    expect(many).toMatchObject({
      worse: true,
      targets: [{ verdicts: [{ a: { failed: 2, passed: 18 }, supported: true }] }],
    });
    expect(lots(good(5), failing(2, 5))).toMatchObject({ worse: true, b: { verdict: "reject" } });
  });

  test("intake findings and observations are compared as shares", () => {
    const unit = (writtenPages: number, lag: string) => ({
      chip: { writtenPages },
      eraseExtras: { observations: { lag } },
    });
    const [target] = lots(Array(6).fill(unit(0, "none")), Array(6).fill(unit(9, "one clock"))).targets!;
    expect(target.verdicts).toMatchObject([
      { id: expect.stringMatching(/^intake/), a: { passed: 6 }, b: { failed: 6 } },
    ]);
    expect(target.observations).toMatchObject([{ id: "erase/page: lag", b: { "one clock": 6 }, supported: true }]);
  });

  test("a rig fault counts against neither lot, and stations are merged", () => {
    const { comparison } = compare(
      fakeLot(good(5)),
      [fakeLot([...good(3), { read: "error" }]), fakeLot(good(2))].join(),
    );
    expect(comparison.b.description).toBe("lot R17, 0 of 5 units failed, 1 more without a verdict left out");
    expect(comparison.targets![0].verdicts).toEqual([]);
  });
});

describe("two runs", () => {
  test.each([
    ["passed", "failed", "worse", 1],
    ["skipped", "failed", "worse", 1],
    ["failed", "passed", "better", 0],
    ["failed", "skipped", "other", 0],
    ["passed", "error", "other", 3],
  ])("%s, then %s, is %s", (a, b, change, exitCode) => {
    const comparison = runs({ erase: a }, { erase: b });
    expect(comparison.targets).toMatchObject([
      { sameVerdicts: 1, verdicts: [{ change, a: { [a]: 1 }, b: { [b]: 1 } }] },
    ]);
    expect(checkExitCode(comparison)).toBe(exitCode);
  });

  test("a chip that is not the part is worse, although no case failed", () => {
    const wrong = { erase: "not-run", read: "not-run", target: { verdict: "failed", message: "It is an AT45DB161E." } };
    expect(runs({}, wrong).targets![0].verdicts[0]).toMatchObject({ id: "wrong-part", change: "worse" });
  });

  test("one chip each never supports a shift, and a mere bound gives none", () => {
    expect(timing(runs({ time: [10, 11] }, { time: [14, 15] }))).toMatchObject({
      shift: 4,
      atLeast: 3,
      atMost: 5,
      support: "too-few-units",
    });
    expect(timing(runs({ time: [10, 13] }, { time: [12, 15] })).support).toBe("within-resolution");
    expect(timing(runs({ time: [0, 20] }, { time: [0, 3] }))).toMatchObject({ b: { within: 3 }, shift: undefined });
  });

  test("another ID, page size or profile is pointed out", () => {
    const { notes, targets } = runs({}, { chip: { id: "1F 24 00 01 00" }, pageSize: 256, record: { profile: "full" } });
    expect(targets![0].observations.map(({ id }) => id)).toEqual(["chip: ID", "chip: page size"]);
    expect(notes).toContain("Not the same profile: quick in A, full in B.");
  });

  test("runs of several parts are paired by part and page size", () => {
    const withTargets = (...targets: [string, number][]) => {
      const file = join(runOf({}), "run.json");
      const record = JSON.parse(readFileSync(file, "utf8"));
      record.targets = targets.map(([part, pageSize]) => ({ ...record.targets[0], part, pageSize }));
      writeFileSync(file, JSON.stringify(record));
      return file;
    };
    const paired = (a: string, b: string) => compare(a, b).comparison.targets!.map((it) => `${it.a} / ${it.b}`);
    const several = withTargets(["d", 264], ["e", 264], ["e", 256]);
    expect(paired(several, withTargets(["e", 256]))).toEqual(["e, 256-byte pages / e, 256-byte pages"]);
    expect(paired(withTargets(["d", 512], ["d", 528]), withTargets(["f", 264]))).toEqual([
      "d, 528-byte pages / f, 264-byte pages",
    ]);
    expect(() => paired(several, withTargets(["f", 264]))).toThrow(/Nothing to compare: .* holds f, 264-byte pages/);
  });
});
