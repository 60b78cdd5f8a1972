import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface Timed {
  seconds: number;
  /** The peak resident memory of each Node process that ran, added up. */
  megabytes: number;
  stdout: string;
}

export const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs Node from start to exit. Watching memory loads one more file, which a start-up time must do without. */
export function timeNode(args: string[], watchMemory = true): Timed {
  const folder = mkdtempSync(join(tmpdir(), "at45-timed-"));
  const [hook, peaks] = [join(folder, "hook.js"), join(folder, "peaks")];
  const report = `require("fs").appendFileSync(${JSON.stringify(peaks)}, process.resourceUsage().maxRSS + " ")`;
  writeFileSync(hook, `process.on("exit", () => ${report});`);
  writeFileSync(peaks, "");
  const env = watchMemory ? { ...process.env, NODE_OPTIONS: `--require ${JSON.stringify(hook)}` } : process.env;
  try {
    const started = performance.now();
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { env, encoding: "utf8", maxBuffer: 1 << 28 });
    const seconds = (performance.now() - started) / 1000;
    if (status !== 0) throw new Error(`node ${args.join(" ")} exited with ${status}:\n${stderr}`);
    const kibibytes = readFileSync(peaks, "utf8")
      .split(" ")
      .reduce((sum, peak) => sum + Number(peak), 0);
    return { seconds, megabytes: (kibibytes * 1024) / 1e6, stdout };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
