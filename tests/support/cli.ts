import { spawn, type ChildProcess } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const ROOT = join(__dirname, "..", "..");

export interface Finished {
  code: number | null;
  stdout: string;
  stderr: string;
}

export interface Running {
  child: ChildProcess;
  finished: Promise<Finished>;
  /** Resolves when either output matches, and rejects if the process ends first. */
  printed(pattern: RegExp): Promise<RegExpExecArray>;
}

const children: ChildProcess[] = [];
const folders: string[] = [];

afterAll(() => {
  for (const child of children) child.kill("SIGKILL");
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

export function tempFolder(): string {
  folders.push(mkdtempSync(join(tmpdir(), "at45-")));
  return folders[folders.length - 1];
}

export function start(program: string, args: string[], cwd = ROOT): Running {
  const child = spawn(program, args, { cwd, env: { ...process.env, NO_COLOR: "1" } });
  children.push(child);
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) child[name].on("data", (chunk) => (output[name] += chunk));
  const finished = new Promise<Finished>((resolve) => child.on("close", (code) => resolve({ code, ...output })));
  const printed = (pattern: RegExp) =>
    new Promise<RegExpExecArray>((resolve, reject) => {
      const look = () => {
        const match = pattern.exec(output.stdout + output.stderr);
        if (match) resolve(match);
      };
      look();
      child.stdout.on("data", look);
      child.stderr.on("data", look);
      void finished.then(() => reject(new Error(`Never printed ${pattern}:\n${output.stdout}${output.stderr}`)));
    });
  return { child, finished, printed };
}

/** Starts the built command. `npm test` builds it first. */
export const startAt45 = (...args: string[]) => start(process.execPath, [join(ROOT, "dist/cli/main.js"), ...args]);

export const at45 = (...args: string[]) => startAt45(...args).finished;
