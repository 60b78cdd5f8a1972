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
const [usageFile, hook] = [join(scratch, "usage"), join(scratch, "hook.cjs")];

/** Runs the built command. Memory is the sum of the peaks of all its processes, so it errs high. */
function at45(...args: string[]): string {
  writeFileSync(usageFile, "");
  const env = { ...process.env, NODE_OPTIONS: `--require ${JSON.stringify(hook)}` };
  const started = performance.now();
  const { status, stderr } = spawnSync(process.execPath, [join(packageRoot, "dist/cli/main.js"), ...args], { env });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0 && status !== 1) throw new Error(`at45 ${args.join(" ")} ended with ${status}:\n${String(stderr)}`);
  const usages = readFileSync(usageFile, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line) as NodeJS.ResourceUsage);
  const cpuSeconds = usages.reduce((sum, usage) => sum + usage.userCPUTime + usage.systemCPUTime, 0) / 1e6;
  const mebibytes = usages.reduce((sum, { maxRSS }) => sum + maxRSS, 0) / 1024;
  return `${seconds.toFixed(1)} s (${cpuSeconds.toFixed(1)} s of CPU), ${mebibytes.toFixed(0)} MiB`;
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
  const noteUsage = `require("fs").appendFileSync(${JSON.stringify(usageFile)}, JSON.stringify(process.resourceUsage()) + "\\n")`;
  writeFileSync(hook, `if (require("worker_threads").isMainThread) process.on("exit", () => ${noteUsage});`);
  const example = join(scratch, "example");
  const whole = at45("lot", "run", join(packageRoot, "examples/lot-plan.json"), "--out", example);
  const runs = [...storedRuns(example)];
  const cases = runs[0].record?.targets[0].cases.length;
  console.log(`The example plan, ${runs.length} units of ${cases} cases, with its report: ${whole}`);
  for (const size of SIZES) {
    console.log(`Report over ${size} units: ${at45("lot", "report", multiply(example, runs, size))}`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
