import { fork } from "node:child_process";
import { once } from "node:events";

/** Answers the jobs that `inWorkers` sends to this process. */
export function serveJobs<Job, Result>(work: (job: Job) => Promise<Result>): void {
  process.on("message", (job: Job) => void work(job).then((result) => process.send?.(result)));
}

/** Shares jobs among `workers` processes that run `file`, and gives the results in the order of the jobs. */
export async function inWorkers<Job extends object, Result>(
  file: string,
  jobs: Job[],
  workers: number,
): Promise<Result[]> {
  const results: Result[] = [];
  let [next, done] = [0, 0];
  const drain = async (): Promise<void> => {
    const child = fork(file);
    const died = new AbortController();
    child.on("exit", () => died.abort());
    try {
      while (next < jobs.length) {
        const at = next++;
        child.send(jobs[at]);
        [results[at]] = (await once(child, "message", { signal: died.signal }).catch(() => {
          throw new Error(`A worker died on ${JSON.stringify(jobs[at])}.`);
        })) as [Result];
        if (++done % 100 === 0) console.error(`${done} of ${jobs.length}`);
      }
    } finally {
      next = jobs.length;
      child.kill();
    }
  };
  await Promise.all(Array.from({ length: Math.min(workers, jobs.length) }, drain));
  return results;
}
