import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { LotSummarySchema } from "../reports/lot/summary";
import { schemaProblems } from "../specs/input/validate";
import { loadPlan } from "../suites/lot/load-plan";
import { at45, ROOT, startAt45, tempFolder } from "./support/cli";
import { fakeLot, good, PLAN } from "./support/lot";
import { emulatedBench } from "./support/serprog";

const EMULATED = { ...PLAN, rigs: ["emulator"], requiredCoverage: 10 };

function planFile(plan: object, encode = (text: string): string | Buffer => text) {
  const file = join(tempFolder(), "plan.json");
  writeFileSync(file, encode(JSON.stringify(plan, null, 2)));
  return file;
}

describe("lot plan", () => {
  test("prints the sample and the risks as JSON", async () => {
    const { code, stdout } = await at45("lot", "plan", "--size", "1000", "--aql", "1.0", "--json");
    expect(code).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ sampleSize: 80, accept: 2, producersRisk: expect.closeTo(0.046553, 6) });
  });

  test.each([
    ["--size 2000", "give either an AQL or an LTPD"],
    ["--size 2000 --aql 1 --ltpd 5", "cannot be used with"],
    ["--size 2000 --aql 1.2", "--aql: the tables have no AQL of 1.2%"],
    ["--size 2000 --ltpd 0", "--ltpd: an LTPD is above 0%"],
    ["--size 2,000 --aql 1", "Give a whole number"],
    ["--size 20 --aql 1 --part at45db041d", "--out FILE"],
  ])("%s is bad input", async (flags, message) => {
    const result = await at45("lot", "plan", ...flags.split(" "));
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  });

  test("writes a plan that finds its files from another folder, and never replaces one", async () => {
    const file = join(tempFolder(), "plans", "plan.json");
    const flags = `--size 2000 --ltpd 5% --part AT45DB041E-SHN2B-T --lot R17 --allow write --units examples/lot-units.csv`;
    const write = () => at45("lot", "plan", ...flags.split(" "), "--rig", "rigs/serprog.example.json", "--out", file);
    expect((await write()).stdout).toContain("Test 45 of 2000. Accept on 0");
    expect(loadPlan(file)).toMatchObject({ plan: { pageSize: 256, allow: ["write"] }, labels: { length: 5 } });
    expect(await write()).toMatchObject({ code: 2, stderr: expect.stringContaining("exists already") });
  });
});

describe("a plan file", () => {
  test("reads the same in UTF-16 with CRLF", () => {
    const file = planFile({ ...PLAN, lot: "Bü" }, (text) =>
      Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le"),
    );
    expect(loadPlan(file).plan.lot).toBe("Bü");
  });

  const waiver = { cases: ["a"], reason: "Why", expires: "2027-01-01" };
  test.each([
    [{ part: "at45db041x" }, "/part: Unknown part"],
    [{ pageSize: 512 }, "/pageSize: at45db041d-l has no page size of 512"],
    [{ dateCode: "2660" }, "/dateCode: The date code"],
    [{ sampling: {} }, "/sampling: give either"],
    [{ allow: ["irreversible"] }, '/allow needs "write"'],
    [{ waivers: [{ ...waiver, expires: "2027-02-30" }] }, "/waivers/0/expires is not a day"],
    [{ waivers: [{ ...waiver, expires: "01/02/2027" }] }, "/waivers/0/expires is malformed"],
    [{ waivers: [{ ...waiver, reason: " " }] }, "/waivers/0/reason is malformed"],
    [{ rigs: ["COM3"] }, "/rigs/0: Unknown rig"],
    [{ rigs: ["emulator", "serprog:COM3"] }, "/rigs has the emulator and other rigs"],
    [{ emulation: {} }, "/emulation is only for"],
    [
      { rigs: ["emulator"], emulation: { defects: [{ unit: 1, faults: ["x"] }] } },
      "/emulation/defects/0/faults: Unknown",
    ],
  ])("%j is refused", (change, message) => {
    const file = planFile({ ...PLAN, ...change });
    expect(() => loadPlan(file)).toThrow(`${file}: ${message}`);
  });
});

describe("lot run", () => {
  test("the example finds its defects, and marks everything as emulated", async () => {
    const out = join(tempFolder(), "lot");
    const { code, stdout } = await at45("lot", "run", "examples/lot-plan.json", "--out", out, "--json");
    const summary = JSON.parse(stdout);
    expect(schemaProblems(LotSummarySchema, summary)).toEqual([]);
    expect({ code, ...summary }).toMatchObject({
      code: 0,
      decision: "accept",
      emulated: true,
      sampleSize: 20,
      accept: 2,
    });
    const notable = summary.units.filter(({ outcome }: any) => outcome !== "passed");
    expect(notable.map(({ label, outcome }: any) => `${label} ${outcome}`)).toEqual([
      "4 failed",
      "9 waived",
      "17 failed",
    ]);
    expect(summary.warnings.join()).toMatch(/Timing outliers that passed: units? .*13/);
    for (const file of ["index.html", "units.csv", "lot.stdf", "allure/index.html"]) {
      expect(readFileSync(join(out, "report", file), "latin1").includes("EMULATED")).toBe(true);
    }
  });

  test("keeps a second run out, and resumes after SIGKILL without repeating a unit", async () => {
    const out = join(tempFolder(), "lot");
    const args = ["lot", "run", planFile({ ...EMULATED, size: 40 }), "--out", out, "--no-allure", "--json"];
    const first = startAt45(...args);
    await first.printed(/\[2\/8\]/);
    first.child.kill("SIGSTOP");
    expect(await at45(...args)).toMatchObject({ code: 2, stderr: expect.stringContaining("is in use by process") });
    first.child.kill("SIGKILL");
    await first.finished;
    const { code, stdout, stderr } = await at45(...args);
    expect(stderr).toContain("Resuming after");
    expect(stderr).not.toMatch(/Unit [12] /);
    expect({ code, ...JSON.parse(stdout) }).toMatchObject({ code: 0, counts: { sampled: 8, passed: 8, noVerdict: 0 } });
  });

  test("prompts for two programmers over TCP, and stops when its input ends", async () => {
    const benches = await Promise.all([1, 2].map((seed) => emulatedBench({ seed, timing: "instant" })));
    const plan = planFile({ ...PLAN, allow: [], requiredCoverage: 0, rigs: benches.map(({ link }) => link) });
    const running = startAt45("lot", "run", plan, "--out", join(tempFolder(), "lot"), "--no-allure");
    running.child.stdin?.end("\n\n");
    const { code, stdout, stderr } = await running.finished;
    expect(stderr).toContain(`Put a new chip (unit 2) in ${benches[1].link}.`);
    expect(stdout).toMatch(/^EMULATED[^]*2 passed[^]*INCOMPLETE .* 2 units tested, and the plan needs 5/);
    expect(code).toBe(3);
  });

  test("refuses a folder of other files, or of another plan", async () => {
    const other = tempFolder();
    copyFileSync(join(ROOT, "LICENSE"), join(other, "notes.txt"));
    const run = (out: string) => at45("lot", "run", planFile(EMULATED), "--out", out);
    expect(await run(other)).toMatchObject({ code: 2, stderr: expect.stringContaining("holds other files") });
    expect(readdirSync(other)).toEqual(["notes.txt"]);
    expect(await run(fakeLot([]))).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("requiredCoverage is 10"),
    });
  });
});

describe("lot report", () => {
  const report = (...args: string[]) => at45("lot", "report", "--no-allure", ...args);
  const BAD = [{ erase: "failed" }, { erase: "failed" }];

  test("exits 0, 1 and 3 for accept, reject and incomplete", async () => {
    const [three, two, bad] = [fakeLot(good(3)), fakeLot(good(2)), fakeLot(BAD)];
    expect((await report(three, two)).code).toBe(0);
    expect((await report(three, bad)).code).toBe(1);
    expect((await report(three)).code).toBe(3);
    expect(readdirSync(join(three, "report"))).toEqual(["index.html", "lot.stdf", "summary.json", "units.csv"]);
  });

  test("stations with different waivers need --plan", async () => {
    const waivers = [{ cases: ["erase/*"], reason: "Unused", expires: "2999-01-01" }];
    const folders = [fakeLot(good(3), { waivers }), fakeLot(BAD)];
    expect(await report(...folders)).toMatchObject({ code: 2, stderr: expect.stringContaining("--plan FILE") });
    expect((await report(...folders, "--plan", planFile({ ...PLAN, waivers }))).code).toBe(0);
    expect((await report(...folders, "--plan", planFile(PLAN))).code).toBe(1);
  });

  test("writes over nothing but its own report", async () => {
    const out = tempFolder();
    mkdirSync(join(out, "allure"));
    expect((await report(fakeLot(good(5)), "--out", out)).code).toBe(2);
    expect(existsSync(join(out, "allure"))).toBe(true);
    expect(await report(out)).toMatchObject({ code: 2, stderr: expect.stringContaining("not a lot folder") });
  });
});
