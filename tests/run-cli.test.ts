import { XMLParser, XMLValidator } from "fast-xml-parser";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readRunRecord } from "../reports/record";
import { at45, ROOT, start, startAt45, tempFolder } from "./support/cli";

const ONE_TARGET = ["--part", "at45db041d-h", "--page-size", "264", "--no-html"];
const SMALL = [...ONE_TARGET, "--only", "identity"];

async function run(...args: string[]) {
  const out = join(tempFolder(), "out");
  const finished = await at45("run", "--out", out, ...args);
  return { ...finished, out, record: () => readRunRecord(join(out, "run.json")) };
}

function junit(out: string) {
  const text = readFileSync(join(out, "junit.xml"), "utf8");
  expect(XMLValidator.validate(text)).toBe(true);
  const isArray = (name: string) => name === "testcase" || name === "testsuite";
  return new XMLParser({ ignoreAttributes: false, attributeNamePrefix: "", isArray }).parse(text).testsuites;
}

describe("at45 run on the emulator", () => {
  test("passes a good chip, and every output has every case", async () => {
    const { code, stdout, out, record } = await run(...ONE_TARGET);
    const { verdict, finished, rig, targets } = record();
    const [{ cases, chip }] = targets;

    expect({ code, verdict, finished, emulated: rig.emulated }).toEqual({
      code: 0,
      verdict: "passed",
      finished: true,
      emulated: true,
    });
    expect(chip?.id).toBe("1F 24 00 00");
    expect(stdout.trimEnd().split("\n").at(-1)).toMatch(/^PASSED: \d+ of \d+ cases passed, covering \d+ of \d+/);
    expect(junit(out).testsuite[0].testcase.map((it: any) => it.name)).toEqual(cases.map(({ id }) => id));
    expect(readdirSync(join(out, "allure-results")).filter((it) => it.endsWith("-result.json"))).toHaveLength(
      cases.length,
    );
    expect(cases.find(({ id }) => id === "timing/tEP/83h")?.measurements).toMatchObject([
      { limit: 35000, typical: 14000 },
    ]);
    expect(cases.find(({ id }) => id === "erase/chip/spares-protected")).toMatchObject({
      status: "skipped",
      message: "needs --allow errata",
    });
  });

  test("fails a bad chip with a sentence, a hex diff and the frames", async () => {
    const fault = ["--fault", "erase/misses-first-page/block-erase"];
    const { code, stdout, out, record } = await run(...ONE_TARGET, "--only", "erase/block/keeps-neighbours", ...fault);
    const [failure] = record().targets[0].cases;

    expect(code).toBe(1);
    expect(stdout).toMatch(/Block Erase \(50h\) of block \d+ left data in page \d+: .* AT45DB041D revision H, §7/);
    expect(failure.hexDiff).toContain("expected FF FF FF FF");
    expect(failure.frames).toContainEqual(expect.stringMatching(/^\[50 .. .. 00\] Block Erase, page \d+$/));
    expect(junit(out)).toMatchObject({ tests: "1", failures: "1" });
  });

  test("--json prints the record and nothing else", async () => {
    const { stdout, record } = await run(...SMALL, "--json");
    expect(JSON.parse(stdout)).toEqual(record());
  });

  test("a run in which nothing passed has no verdict, also in JUnit", async () => {
    const { code, out } = await run(...ONE_TARGET, "--only", "cells/checkerboard");
    expect(code).toBe(3);
    expect(junit(out).errors).toBe("1");
  });

  test("a date code after the erratum lets Chip Erase be tested", async () => {
    const statusWith = async (code: string) => {
      const { record } = await run(
        "--part",
        "at45db041d-l",
        "--no-html",
        "--only",
        "erase/chip/spares*",
        "--date-code",
        code,
      );
      return record().targets[0].cases[0].status;
    };
    expect([await statusWith("0809"), await statusWith("0810")]).toEqual(["skipped", "passed"]);
  });

  test("a user's text stays text in JUnit", async () => {
    const rig = join(tempFolder(), "rig.json");
    writeFileSync(rig, JSON.stringify({ formatVersion: 1, link: "emulator", name: '</x> & "bench" \ufffe' }));
    const { out } = await run(...SMALL, "--rig", rig);
    expect(junit(out).testsuite[0].properties.property[0].value).toBe('</x> & "bench" \ufffd (emulated chip)');
  });

  test("Ctrl-C ends the run without a verdict, and the record lists what did not run", async () => {
    const out = join(tempFolder(), "out");
    const running = startAt45("run", "--part", "at45db321d", "at45db321e", "--profile", "full", "--out", out);
    await running.printed(/Running \d+ cases/);
    running.child.kill("SIGINT");

    expect((await running.finished).code).toBe(3);
    const record = readRunRecord(join(out, "run.json"));
    expect(record).toMatchObject({ verdict: "no-verdict", finished: false, message: "The run was interrupted." });
    expect(record.targets.at(-1)?.cases.every(({ status }) => status === "not-run")).toBe(true);
  });

  test.each([
    [["--part", "at45db041x"], /Unknown part "at45db041x". Did you mean at45db041/],
    [["--profil", "full"], /Did you mean --profile/],
    [["--allow", "wirte"], /Did you mean write/],
    [["--only", "erse/*"], /selects no case. Did you mean erase/],
    [["--part", "at45db041d", "--page-size", "512"], /no page size of 512 bytes: use 264 or 256/],
    [["--page-size", "300"], /No shipped part has that page size/],
    [["--date-code", "0899"], /not a year and a week/],
    [["--seed", "-1"], /whole number/],
    [["--fault", "cell/stuck-at-2"], /Did you mean cell\/stuck-at-/],
    [["--rig", "serprog:tcp://127.0.0.1:1", "--part", "at45db041d", "at45db321d"], /one chip/],
  ])("%j is bad input, and leaves no folder", async (args, message) => {
    const { code, stderr, out } = await run(...args);
    expect({ code, folder: existsSync(out) }).toEqual({ code: 2, folder: false });
    expect(stderr).toMatch(message);
  });
});

describe("--out", () => {
  test("replaces a finished run, and leaves other files alone", async () => {
    const { out } = await run(...SMALL);
    const mine = [join(out, "notes.txt"), join(out, "allure-results", "notes.txt")];
    for (const file of mine) writeFileSync(file, "mine");

    expect((await at45("run", "--out", out, ...ONE_TARGET, "--only", "identity/id")).code).toBe(0);

    expect(mine.map((file) => readFileSync(file, "utf8"))).toEqual(["mine", "mine"]);
    expect(readdirSync(join(out, "allure-results")).filter((it) => it.endsWith("-result.json"))).toHaveLength(1);
  });

  test.each(["run.json", "junit.xml", "report/index.html", "backup.bin", "backup.json"])(
    "does not replace someone else's %s",
    async (name) => {
      const out = tempFolder();
      mkdirSync(join(out, "report"));
      writeFileSync(join(out, name), "mine");

      const { code, stderr } = await at45("run", "--out", out, ...SMALL);

      expect({ code, text: readFileSync(join(out, name), "utf8") }).toEqual({ code: 2, text: "mine" });
      expect(stderr).toContain(join(out, name));
    },
  );

  test("defaults to a new folder under at45-results", async () => {
    const folder = tempFolder();
    const runHere = () => start(process.execPath, [join(ROOT, "dist/cli/main.js"), "run", ...SMALL], folder).finished;
    await runHere();
    await runHere();
    expect(readdirSync(join(folder, "at45-results"))).toHaveLength(2);
  });
});

test("every command's help has an example", async () => {
  const commandsIn = (help: string) => [
    ...(help.split("Commands:")[1] ?? "").matchAll(/^ {2}(?!help|at45)([a-z]+) /gm),
  ];
  const visit = async (path: string[]): Promise<number> => {
    const { stdout } = await at45(...path, "--help");
    expect([path.join(" "), /Examples?:\n {2}\S/.test(stdout)]).toEqual([path.join(" "), true]);
    let count = 1;
    for (const [, name] of commandsIn(stdout)) count += await visit([...path, name]);
    return count;
  };
  expect(await visit([])).toBeGreaterThan(12);
});
