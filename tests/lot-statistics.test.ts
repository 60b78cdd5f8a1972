import fc from "fast-check";
import { chanceOfAtMost, defectRateBound } from "../reports/lot/binomial";
import { samplingPlan } from "../reports/lot/sampling";
import { summaryOf, type FakeTest } from "./support/lot";

describe("sampling", () => {
  test.each([
    [1000, 1.0, 80, 2],
    [2000, 1.0, 125, 3],
    [200, 0.65, 20, 0],
    [200, 1.0, 50, 1],
    [1200, 1.0, 80, 2],
    [1201, 1.0, 125, 3],
    [2000, 0.01, 1250, 0],
    [600_000, 0.025, 2000, 1],
    [600_000, 10, 125, 21],
    [8, 10, 5, 1],
    [10, 0.1, 10, 0],
  ])("a lot of %d at an AQL of %d samples %d and accepts %d", (size, aql, sampleSize, accept) => {
    expect(samplingPlan({ size, sampling: { aql } }, "")).toMatchObject({ sampleSize, accept });
  });

  test.each([
    [10, 22],
    [5, 45],
    [3, 76],
    [2, 114],
    [1, 230],
    [90, 1],
  ])("an LTPD of %d needs %d units with no failure", (ltpd, sampleSize) => {
    expect(samplingPlan({ size: 5000, sampling: { ltpd } }, "")).toMatchObject({ sampleSize, accept: 0 });
  });

  test("every cell of the table is a plan that passes most lots at its AQL", () => {
    const aqls = [0.01, 0.015, 0.025, 0.04, 0.065, 0.1, 0.15, 0.25, 0.4, 0.65, 1, 1.5, 2.5, 4, 6.5, 10];
    const size = fc.integer({ min: 0, max: 60 }).map((power) => Math.round(1.26 ** power));
    const holds = fc.property(size, fc.constantFrom(...aqls), (size, aql) => {
      const { sampleSize, accept } = samplingPlan({ size, sampling: { aql } }, "");
      return sampleSize <= size && chanceOfAtMost(accept, sampleSize, aql / 100) > 0.86;
    });
    fc.assert(holds, { seed: 1, numRuns: 2000 });
  });

  test("the chance of acceptance and the confidence bound match worked values", () => {
    expect(chanceOfAtMost(2, 80, 0.01)).toBeCloseTo(0.953447, 6);
    expect(chanceOfAtMost(2, 80, 0.05)).toBeCloseTo(0.230621, 6);
    expect(defectRateBound(0, 77)).toBeCloseTo(0.029461, 6);
    expect(defectRateBound(5, 5)).toBe(1);
  });

  test("a sample too large for plain arithmetic still has a bound", () => {
    // By the normal approximation: 0.5 + 1.2816 × 0.005.
    expect(defectRateBound(5000, 10_000)).toBeCloseTo(0.5064, 3);
  });
});

describe("timing statistics", () => {
  const exactly = (...times: number[]): FakeTest[] => times.map((time) => ({ time: [time, time] }));
  const timingOf = (units: FakeTest[]) => summaryOf(units).timings[0];
  const withLimit = (limit: number, times: number[]) =>
    times.map((time) => ({
      eraseExtras: { measurements: [{ parameter: "tP", unit: "us", atLeast: time, atMost: time, limit, samples: 1 }] },
    }));
  const SPREAD = [10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 40];

  test("Cpk of 12 to 16 against 20 is 1.264911, and is warned of", () => {
    const summary = summaryOf(exactly(12, 13, 14, 15, 16));
    expect(summary.timings[0].cpk).toBeCloseTo(1.264911, 6);
    expect(summary.warnings).toContain("Cpk is below 1.33 for tEP.");
  });

  test("40 is an outlier among 10 to 20, past a limit of 39.9444", () => {
    const { outlierLimits, outliers } = timingOf(withLimit(100, SPREAD));
    expect(outlierLimits?.high).toBeCloseTo(39.9444, 4);
    expect(outliers).toEqual(["12"]);
  });

  test("the outlier limit is never looser than the datasheet", () => {
    expect(timingOf(withLimit(19.5, SPREAD))).toMatchObject({ outlierLimits: { high: 19.5 }, outliers: ["11", "12"] });
  });

  test("one tick of the rig's timer makes no outlier, and no infinite Cpk", () => {
    const units = exactly(5, 5, 5, 5, 5, 5, 5, 6).map((unit) => ({ ...unit, resolution: 1 }));
    // (20 - 5.125) / (3 × 1)
    expect(timingOf(units)).toMatchObject({ outliers: [], cpkIs: "lower-bound", cpk: expect.closeTo(4.9583, 4) });
  });

  test("a bracket that only reaches past the outlier limit is no outlier", () => {
    const bulk = exactly(5, 5.1, 5.2, 5.3, 5.4, 5.5, 5.6, 5.7);
    expect(timingOf([...bulk, { time: [5, 19] }, { time: [18, 19] }]).outliers).toEqual(["10"]);
  });

  test("a rig too coarse for the limit gives no Cpk, rather than a bad one", () => {
    const timing = timingOf([1500, 1600, 1400, 1550, 1450].map((atMost) => ({ time: [0, atMost] })));
    expect(timing).toMatchObject({ cpkIs: "unresolved", outliers: [] });
    expect(timing.cpk).toBeUndefined();
  });

  test("an operation that never ended is an outlier, and leaves no Cpk", () => {
    const timing = timingOf([...exactly(10, 11, 12, 13, 14), { time: [90], erase: "failed" }]);
    expect(timing).toMatchObject({ neverEnded: 1, outliers: ["6"] });
    expect(timing.cpk).toBeUndefined();
  });

  test("a retest cannot improve a unit's time", () => {
    expect(timingOf([{ time: [19, 19] }, { label: "1", time: [5, 5] }])).toMatchObject({ units: 1, slowest: 19 });
  });
});
