/** The emulator runs and the command's start-up, each beside its yardstick. */
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readRunRecord, type CaseRecord } from "../../reports/record";
import { packageRoot } from "../../specs/package-root";
import { median, timeNode, type Timed } from "./measure";

const MAIN = join(packageRoot, "dist/cli/main.js");
const START_UP_ROUNDS = 21;
const RUN_ROUNDS = 3;

const scratch = mkdtempSync(join(tmpdir(), "at45-bench-"));
const out = join(scratch, "out");
const casesRun = (): CaseRecord[] => readRunRecord(join(out, "run.json")).targets.flatMap(({ cases }) => cases);

function at45Run(...args: string[]): Timed {
  rmSync(out, { recursive: true, force: true });
  return timeNode([MAIN, "run", "--out", out, ...args]);
}

function emptyCasesUnderJest(count: number): Timed {
  const rootDir = join(scratch, "empty");
  rmSync(rootDir, { recursive: true, force: true });
  mkdirSync(rootDir);
  writeFileSync(
    join(rootDir, "empty.test.js"),
    `for (let n = 0; n < ${count}; n++) test("case " + n, async () => {});`,
  );
  const config = {
    rootDir,
    transform: {},
    testEnvironment: require.resolve("allure-jest/node"),
    testEnvironmentOptions: { resultsDir: join(rootDir, "allure-results") },
  };
  return timeNode([require.resolve("jest/bin/jest"), "-i", "--reporters=summary", "--config", JSON.stringify(config)]);
}

function defaultRun(): void {
  const rounds = Array.from({ length: RUN_ROUNDS }, () => [
    at45Run("--no-html"),
    emptyCasesUnderJest(casesRun().length),
  ]);
  const [ours, empty] = [0, 1].map((side) => median(rounds.map((round) => round[side].seconds)));
  const megabytes = Math.max(...rounds.map(([run]) => run.megabytes));
  console.log(
    `Default emulator run without HTML, ${casesRun().length} cases: ${ours.toFixed(1)} s, ${(ours / empty).toFixed(2)} ` +
      `times the ${empty.toFixed(1)} s of as many empty cases (target 2); ${megabytes.toFixed(0)} MB (target 600)`,
  );
}

function withReport(profile: string): void {
  const { seconds, megabytes } = at45Run("--profile", profile);
  console.log(
    `Every part, ${profile} profile, with its report: ${seconds.toFixed(1)} s (target 30); ` +
      `${megabytes.toFixed(0)} MB, adding up the peaks of its processes (target 1000)`,
  );
}

function fullProfile(): void {
  const { seconds } = at45Run("--part", "at45db321d", "--profile", "full", "--no-html");
  const chipSeconds = casesRun().reduce((us, { chipTimeUs = 0 }) => us + chipTimeUs, 0) / 1e6;
  console.log(
    `Full profile for the AT45DB321D in both page sizes: ${seconds.toFixed(1)} s, ` +
      `${(chipSeconds / seconds).toFixed(0)} times faster than its ${chipSeconds.toFixed(0)} s of chip time (target 100)`,
  );
}

function startUp(...args: string[]): void {
  const rounds = Array.from({ length: START_UP_ROUNDS }, () => [
    timeNode([MAIN, ...args], false),
    timeNode(["-e", "0"], false),
  ]);
  const [ours, bare] = [0, 1].map((side) => 1000 * median(rounds.map((round) => round[side].seconds)));
  console.log(
    `at45 ${args.join(" ")}: ${ours.toFixed(0)} ms, ${(ours / bare).toFixed(2)} times bare node's ${bare.toFixed(0)} ms (target 3)`,
  );
}

try {
  startUp("--help");
  startUp("parts");
  defaultRun();
  withReport("standard");
  withReport("full");
  fullProfile();
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
