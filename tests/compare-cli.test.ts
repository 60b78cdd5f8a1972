import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { compare } from "../reports/compare/compare";
import { ComparisonSchema } from "../reports/compare/comparison";
import { writeComparisonPage } from "../reports/compare/page";
import { schemaProblems } from "../specs/input/validate";
import { MARKUP, useChromium } from "./support/browser";
import { at45, tempFolder } from "./support/cli";
import { fakeLot, good, type FakeTest } from "./support/lot";
import { describeWith } from "./support/tools";

function saved(contents: string | Buffer, name = "file.json") {
  const file = join(tempFolder(), name);
  writeFileSync(file, contents);
  return file;
}

test("a table is printed, and only --check makes a breaking change fail", async () => {
  const parts = ["at45db041d-h", "at45db041d-l"];
  const [plain, checked, same] = await Promise.all([
    at45("compare", ...parts),
    at45("compare", ...parts, "--check", "--json"),
    at45("compare", "at45db041d", "AT45DB041D", "--check"),
  ]);
  expect(plain.stdout).toMatch(
    /Breaks firmware written for A\n[^]*tRDPD +max 30 µs +max 35 µs[^]*Compatible\n[^]*tXFR[^]*New\n[^]*tCE/,
  );
  expect(schemaProblems(ComparisonSchema, JSON.parse(checked.stdout))).toEqual([]);
  expect(same.stdout).toMatch(/No difference\.\n$/);
  expect([plain.code, checked.code, same.code]).toEqual([0, 1, 0]);
});

test("two real runs show the defect that one of them was given", async () => {
  const [a, b] = [tempFolder(), tempFolder()];
  const run = ["run", "--part", "at45db041d", "--page-size", "264", "--only", "timing/tEP/*", "--no-html", "--out"];
  await Promise.all([at45(...run, a), at45(...run, b, "--fault", "timing/just-over/erase-program-1")]);
  const { code, stdout } = await at45("compare", a, join(b, "run.json"), "--check");
  expect(stdout).toMatch(/EMULATED/);
  expect(stdout).toMatch(/worse +timing\/tEP\/83h +passed +failed/);
  expect(stdout).toMatch(/tEP +14 ms +\d\d(\.\d)? ms +\+.* 35 ms +resolved/);
  expect(code).toBe(1);
});

test("a spec and a run read the same with a byte-order mark, in UTF-16 and with CRLF", () => {
  const run = join(fakeLot(good(1)), "runs", "0001", "run.json");
  const spec = { extends: "at45db041d-l", id: "mine", parameters: { tP: { max: 5 } } };
  const windows = (value: object, encoding: BufferEncoding) =>
    saved(Buffer.from(`\ufeff${JSON.stringify(value, null, 2).replaceAll("\n", "\r\n")}`, encoding));
  for (const encoding of ["utf8", "utf16le"] as const) {
    expect(compare("at45db041d", windows(spec, encoding)).comparison.changes).toMatchObject([
      { item: "tP", impact: "breaks" },
    ]);
    const { targets } = compare(run, windows(JSON.parse(readFileSync(run, "utf8")), encoding)).comparison;
    expect(targets).toMatchObject([{ sameVerdicts: 2, verdicts: [] }]);
  }
});

test.each<[() => Parameters<typeof compare>, RegExp]>([
  [() => ["at45db041d", "at45db41e"], /no such file or folder. Unknown part .* Did you mean at45db041e\?/],
  [() => ["results/old", "at45db041d"], /^results\/old: no such file or folder\.$/],
  [() => [tempFolder(), "at45db041d"], /neither a run.json nor a lot.json/],
  [() => ["at45db041d", fakeLot(good(1))], /is a spec and .* is a lot. Give two specs, two runs or two lots/],
  [() => [fakeLot([]), fakeLot(good(1))], /no unit of this lot has a verdict/],
  [() => [fakeLot(good(1)), fakeLot(good(1)), { vcc: 3 }], /--supply and --cycles apply to specs/],
  [() => ["at45db041e", "at45db041d", { vcc: 1.8 }], /1.8 V is outside 2.7 to 3.6 V/],
  [() => [saved('{"lot": "R17"}'), "at45db041d"], /a lot's plan or summary/],
  [() => [saved('{"rig": {}, "targets": [}'), "at45db041d"], /line 1, column 25/],
])("bad input is refused with its cause: %#", (args, cause) => {
  expect(() => compare(...args())).toThrow(
    expect.objectContaining({ name: "InputError", message: expect.stringMatching(cause) }),
  );
});

test("--html replaces a comparison, but no other file", () => {
  const compared = compare("at45db041d-h", "at45db041d-l");
  const [page, other] = [join(tempFolder(), "new", "page.html"), saved("{}")];
  writeComparisonPage(page, compare("at45db321d", "at45db322f"));
  writeComparisonPage(page, compared);
  expect(() => writeComparisonPage(other, compared)).toThrow(/exists and is not a comparison/);
  expect([readFileSync(page, "utf8").includes("3595L"), readFileSync(other, "utf8")]).toEqual([true, "{}"]);
});

describeWith("chromium")("the page in Chromium", () => {
  const openFile = useChromium(1000);

  /** Opens the page, and checks what holds for every page. */
  async function open(a: string, b: string) {
    const file = join(tempFolder(), "page.html");
    writeComparisonPage(file, compare(a, b));
    const { page, url, requests, errors, text } = await openFile(file);
    expect([requests, errors]).toEqual([[url], []]);
    expect(await page.content()).not.toMatch(/NaN|Infinity|\[object/);
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(1000);
    return { page, text };
  }

  test("two specs: the three classes, and a plot of each time that changed", async () => {
    const { page, text } = await open("at45db041d", "at45db041e");
    expect(await page.locator("h2").allInnerTexts()).toEqual(
      expect.arrayContaining(["Breaks firmware written for A", "Compatible", "New"]),
    );
    expect(await page.getByRole("img", { name: "tCE in A and B" }).textContent()).toMatch(/limit 12 s[^]*limit 17 s/);
    expect(text).not.toContain("EMULATED");
  });

  test("two lots: histograms, the emulator's mark, and users' text as text", async () => {
    const units = (from: number, extra: FakeTest) =>
      Array.from({ length: 8 }, (_, at): FakeTest => ({ time: [from + at / 2, from + at / 2], ...extra }));
    const failing = { emulated: true, erase: "failed", eraseExtras: { message: MARKUP } };
    const { page, text } = await open(
      fakeLot(units(8, {}), { lot: MARKUP }),
      fakeLot([...units(14, failing), { ...failing, time: [40] }]),
    );
    expect(await page.innerText(".banner")).toMatch(/^EMULATED: the results of B /);
    expect(text.split(MARKUP)).toHaveLength(3);
    expect(await page.locator("img").count()).toBe(0);
    expect(await page.getByRole("img", { name: "Histogram of tEP" }).locator("rect").count()).toBe(16);
    expect(await page.getByRole("img", { name: "The shift of each timing" }).textContent()).toMatch(/\+6\d\.\d%/);
  });

  test("two runs, one of which never ended", async () => {
    const [a, b] = [{}, { time: [30], erase: "failed" }].map((it) => join(fakeLot([it as FakeTest]), "runs", "0001"));
    const { page, text } = await open(a, b);
    expect(text).toMatch(/tEP\s+10 µs\s+never ended/);
    expect(await page.getByRole("img", { name: "tEP in A and B" }).textContent()).toContain("over 30 µs");
  });
});
