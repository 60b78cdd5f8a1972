import { readdirSync } from "node:fs";
import { join, parse } from "node:path";
import { selector } from "../reports/selector";
import { shippedSpecs } from "../specs/catalogue";
import { Part } from "../specs/part";
import { listRequirements } from "../specs/requirements";
import { mapCoverage } from "../suites/coverage";
import { planCases } from "../suites/plan";
import type { RunOptions } from "../suites/runner/options";
import { runWithoutJest } from "../suites/runner/run";
import { ROOT } from "./support/cli";

const parts = shippedSpecs().map((spec) => [spec.id, new Part(spec)] as const);
const everyCase = parts.flatMap(([, part]) => planCases(part, part.geometry()));
const run = (options: Partial<RunOptions>) =>
  runWithoutJest({ parts: [], rig: { link: "emulator" }, profile: "quick", allow: ["errata"], seed: 1, ...options });

describe.each(parts)("%s", (id, part) => {
  test("only requirements that need an instrument have no case", () => {
    expect(mapCoverage(part).filter(({ cases, instrument }) => cases.length === 0 && !instrument)).toEqual([]);
  });

  test("no two cases share an id, and each cites the datasheet", () => {
    const cases = planCases(part, part.geometry());
    expect(new Set(cases.map((it) => it.id)).size).toBe(cases.length);
    expect(cases.filter(({ sections }) => sections.length === 0).map((it) => it.id)).toEqual([]);
  });

  test("the quick profile tries every command", async () => {
    const [{ cases }] = (await run({ parts: [id], pageSize: part.geometry().pageSize })).targets;
    const tried = new Set(cases.filter(({ status }) => status === "passed").flatMap((it) => it.requirements));
    expect(part.commands.filter((command) => !tried.has(`command/${command.id}`)).map(({ label }) => label)).toEqual(
      [],
    );
  });
});

test("no case claims a requirement that no spec has", () => {
  const known = new Set(shippedSpecs().flatMap((spec) => listRequirements(spec).map(({ id }) => id)));
  expect([...new Set(everyCase.flatMap(({ covers = [] }) => covers))].filter((id) => !known.has(id))).toEqual([]);
});

test("every file of cases is in the plan", () => {
  const files = readdirSync(join(ROOT, "suites/cases")).map((name) => parse(name).name);
  expect([...new Set(everyCase.map(({ topic }) => topic))].sort()).toEqual(files.sort());
});

test("a single-buffer part that is only a JSON file passes", async () => {
  const record = await run({ parts: [join(ROOT, "examples/single-buffer-part.json")], profile: "standard" });
  const odd = record.targets.flatMap(({ cases }) => cases.filter((it) => !["passed", "skipped"].includes(it.status)));
  expect({ verdict: record.verdict, odd }).toEqual({ verdict: "passed", odd: [] });
});

test.each([
  ["erase/*", "erase/block/keeps-neighbours", true],
  ["erase", "erase/block/keeps-neighbours", true],
  ["*/83h", "timing/tEP/83h", true],
  ["**/0bh", "read/data/0Bh", true],
  ["{wp,reset}/*", "reset/pin/ends-erase", true],
  ["timing/tP", "timing/tPE/81h", false],
  ["read", "bus/read-cut-short/0Bh", false],
])("--only %s on %s gives %s", (glob, id, selected) => expect(selector([glob])(id)).toBe(selected));
