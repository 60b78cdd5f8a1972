import { readFileSync } from "node:fs";
import { strFromU8, unzipSync, zipSync } from "fflate";
import { analyseTrace } from "../rigs/trace/analyse";
import { TraceReportSchema } from "../rigs/trace/report";
import { shippedSpecs } from "../specs/catalogue";
import { schemaProblems } from "../specs/input/validate";
import { loadSpec } from "../specs/load";
import { Part } from "../specs/part";
import { at45 } from "./support/cli";
import { describeWithShared, sharedFile } from "./support/tools";
import { Bench, saved } from "./support/trace-bench";
import { sigrokVcd } from "./support/trace-files";

test("the exit code and the last line give the verdict", async () => {
  const bench = new Bench("at45db041d").wait(1);
  const idle = bench.save();
  const good = bench.run("81 000A00").save();
  const switched = bench.run("3D2A80A6").save();
  const runs = [[good], [switched], [switched, "--allow", "irreversible"], [idle], [good, "--page-size", "512"]];
  const results = await Promise.all(runs.map((args) => at45("trace", "--part", "at45db041d", ...args)));
  expect(results.map(({ code, stdout, stderr }) => `${code} ${(stdout || stderr).trim().split("\n").at(-1)}`)).toEqual([
    expect.stringMatching(/^0 Conforms to at45db041d-l/),
    "1 Does not conform to at45db041d-l: 0 differences in the chip, 1 violation by the host.",
    expect.stringMatching(/^0 Conforms/),
    expect.stringMatching(/^3 No verdict: the recording holds no whole frame/),
    "2 error: at45db041d-l has no page size of 512 bytes: use 264 or 256.",
  ]);
});

test("--json follows its schema, and channels can be named", async () => {
  const { edges, lines } = new Bench("at45db041d").run("82 000A07 11 22");
  const file = saved(sigrokVcd(edges, lines, { cs: "D7", so: "yellow" }));
  const { stdout } = await at45("trace", file, "--part", "at45db041d", "--cs", "7", "--so", "yellow", "--json");
  const report = JSON.parse(stdout);
  expect(schemaProblems(TraceReportSchema, report)).toEqual([]);
  expect(report.frames[0]).toMatchObject({ command: "write-erase-program-1", page: 5, byte: 7, data: "11 22" });
});

const CAPTURE = "captures/adesto_at45db161e_basic.sr";

describeWithShared(CAPTURE)("a recording of a real AT45DB161E", () => {
  test("conforms, with a program of 9.95 ms", async () => {
    const { code, stdout } = await at45("trace", sharedFile(CAPTURE), "--part", "at45db161e");
    expect(stdout).toMatch(/\(82h\) +291 +0 +23/);
    expect(stdout).toMatch(/\(82h\) .* 9\.95 ms +tEP 25 ms +passed/);
    expect(stdout).toMatch(/no difference and no violation in 4 frames/);
    expect(code).toBe(0);
  });

  test.each(shippedSpecs().filter(({ name }) => name !== "AT45DB161E"))("is not of an $id", async (spec) => {
    const { verdict, differences } = await analyseTrace(sharedFile(CAPTURE), { part: new Part(spec) });
    expect([verdict, differences[0].message]).toEqual(["failed", expect.stringContaining("ID of the AT45DB161E")]);
  });

  test("fails once SO is held low for part of the read-back", async () => {
    const entries = unzipSync(readFileSync(sharedFile(CAPTURE)));
    expect(strFromU8(entries.metadata)).toContain("probe4=MISO");
    const firstSample = entries["logic-1-1"].length / 2;
    for (let sample = 7_772_000; sample < 7_772_060; sample++) entries["logic-1-2"][2 * (sample - firstSample)] &= ~8;
    const part = new Part(loadSpec("at45db161e").spec);
    const { differences } = await analyseTrace(saved(zipSync(entries, { level: 0 })), { part });
    expect(differences).toMatchObject([{ kind: "data", frame: 4, message: expect.stringContaining("page 291") }]);
  });
});
