import { writeLotReport } from "../reports/lot/write-report";
import { MARKUP, useChromium } from "./support/browser";
import { fakeLot, type FakeTest } from "./support/lot";
import { describeWith } from "./support/tools";

const stuckBit = {
  total: 2,
  byPage: [{ at: "1024", bits: 1 }],
  byColumn: [{ at: "17.3", bits: 2 }],
  bySector: [{ at: "4", bits: 2 }],
  cells: [1024, 1025].map((page) => ({ page, byte: 17, bit: 3, reads: 0 })),
};

const UNITS: FakeTest[] = [
  ...[12, 13, 14, 15].map((time): FakeTest => ({ time: [time, time] })),
  { label: MARKUP, erase: "failed", time: [16, 16], eraseExtras: { failingBits: stuckBit, message: "x".repeat(400) } },
].map((unit) => ({ ...unit, emulated: true }));

describeWith("chromium")("the lot page in Chromium", () => {
  const openFile = useChromium(700);
  const open = async (units: FakeTest[], plan = {}) =>
    openFile((await writeLotReport([fakeLot(units, plan)], { allure: false })).page);

  test("shows the decision, the statistics and the plots, from one file, with users' text as text", async () => {
    const waivers = [{ cases: ["read/*"], reason: MARKUP, expires: "2999-01-01" }];
    const { page, requests, errors, text } = await open(UNITS, { lot: MARKUP, supplier: MARKUP, waivers });
    expect(await page.innerText(".box strong")).toBe("ACCEPT");
    // One failure in five bounds the defect rate at 58.39%, with 90% confidence.
    for (const part of [
      "80% in the sample; at least 41.6%",
      "Cpk 1.26",
      "limit 20 µs",
      "17.3 (1 unit)",
      "Z1.4",
      "matches nothing",
    ]) {
      expect(text).toContain(part);
    }
    expect(await page.locator('svg[aria-label="Histogram of tEP"] rect').count()).toBe(5);
    expect(await page.locator('svg[aria-label="Map of failing bits"] title').allTextContents()).toEqual([
      "Pages 1024-1039, bytes 16-23: 1 unit",
    ]);
    expect(await page.title()).toBe(`Lot ${MARKUP}: AT45DB041D (emulated)`);
    expect(await page.locator("img").count()).toBe(0);
    expect(await page.innerText(".sheet > thead")).toMatch(/EMULATED/);
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(700);
    expect({ requests: requests.length, errors }).toEqual({ requests: 1, errors: [] });
  });

  test("a lot with nothing tested is incomplete, and draws nothing broken", async () => {
    const { text, errors } = await open([]);
    expect(text).toContain("INCOMPLETE");
    expect(text).not.toMatch(/NaN|undefined|Infinity|EMULATED/);
    expect(errors).toEqual([]);
  });
});
