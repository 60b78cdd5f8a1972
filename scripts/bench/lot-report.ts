/** Times `at45 lot report`, Allure included, over lots of growing size, and finds its peak memory. */
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { lotFileIn, readLotFile, runFolderIn, storedRuns, type StoredRun } from "../../reports/lot/folder";
import { Random } from "../../rigs/random";
import { hexBytes } from "../../specs/notation";
import { packageRoot } from "../../specs/package-root";

const SIZES = [100, 300, 1000];
const scratch = mkdtempSync(join(tmpdir(), "at45-bench-"));
const [peaksFile, hook] = [join(scratch, "peaks"), join(scratch, "hook.cjs")];

/** Runs the built command. Memory is the sum of the peaks of all its processes, so it errs high. */
function at45(...args: string[]): { seconds: number; megabytes: number } {
  writeFileSync(peaksFile, "");
  const env = { ...process.env, NODE_OPTIONS: `--require ${JSON.stringify(hook)}` };
  const started = performance.now();
  const { status, stderr } = spawnSync(process.execPath, [join(packageRoot, "dist/cli/main.js"), ...args], { env });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0 && status !== 1) throw new Error(`at45 ${args.join(" ")} ended with ${status}:\n${String(stderr)}`);
  const peaks = readFileSync(peaksFile, "utf8").trim().split(" ").map(Number);
  return { seconds, megabytes: peaks.reduce((sum, kibibytes) => sum + kibibytes, 0) / 1024 };
}

/** Repeats the example's records, defects included, each time as another chip. */
function multiply(example: string, runs: StoredRun[], size: number): string {
  const folder = join(scratch, `lot-${size}`);
  for (let number = 1; number <= size; number++) {
    const { unit, record } = runs[number % runs.length];
    const [label, run] = [String(number), runFolderIn(folder, number)];
    const serial = hexBytes(new Random(number, "serial").bytes(64));
    mkdirSync(run, { recursive: true });
    writeFileSync(join(run, "unit.json"), JSON.stringify({ ...unit, id: label, label, unitKey: label, serial }));
    writeFileSync(join(run, "run.json"), JSON.stringify(record));
  }
  writeFileSync(lotFileIn(folder), JSON.stringify(readLotFile(example)));
  return folder;
}

try {
  const notePeak = `require("fs").appendFileSync(${JSON.stringify(peaksFile)}, process.resourceUsage().maxRSS + " ")`;
  writeFileSync(hook, `if (require("worker_threads").isMainThread) process.on("exit", () => ${notePeak});`);
  const example = join(scratch, "example");
  const whole = at45("lot", "run", join(packageRoot, "examples/lot-plan.json"), "--out", example);
  const runs = [...storedRuns(example)];
  const cases = runs[0].record?.targets[0].cases.length;
  console.log(
    `The example plan, ${runs.length} units of ${cases} cases, with its report: ${whole.seconds.toFixed(1)} s`,
  );
  for (const size of SIZES) {
    const { seconds, megabytes } = at45("lot", "report", multiply(example, runs, size));
    console.log(`Report over ${size} units: ${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MiB`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
