import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { InputError, withFile } from "../../specs/input/input-error";

export const LOCK_NAME = "lot.lock";

function isRunning(pid: number): boolean {
  try {
    return pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

function created(file: string): boolean {
  try {
    writeFileSync(file, `${process.pid} ${hostname()}`, { flag: "wx" });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
    throw error;
  }
}

/** Keeps a second run out of a lot folder, and returns the way to let go. A crashed run's lock is taken over. */
export function lockFolder(folder: string): () => void {
  const file = join(folder, LOCK_NAME);
  withFile(file, () => {
    while (!created(file)) {
      const [pid, host] = readFileSync(file, "utf8").trim().split(" ");
      if (host !== undefined && (host !== hostname() || isRunning(Number(pid)))) {
        throw new InputError(
          `${folder} is in use by process ${pid} on ${host}. Give each station a folder of its own, ` +
            `or delete ${file} if that run has ended.`,
        );
      }
      rmSync(file, { force: true });
    }
  });
  return () => rmSync(file, { force: true });
}
