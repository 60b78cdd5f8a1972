import type { Progress } from "../rigs/driver/progress";

const CLEAR_LINE = "\r\x1b[K";
/** A terminal redraws one line. A log gets a new line, so it gets few. */
const EVERY_MS = process.stderr.isTTY ? 150 : 5000;
const ESTIMATE_AFTER_MS = 1000;

function timeLeft(ms: number): string {
  const seconds = Math.ceil(ms / 1000);
  return seconds < 90 ? `${seconds} s` : `${Math.round(seconds / 60)} min`;
}

/** How far a long step has come, and how long it has left, on standard error. */
export class ProgressLine {
  private readonly tasks = new Map<string, { sinceMs: number; from: number; done: number }>();
  private shownAtMs = 0;

  readonly report: Progress = (task, done, total) => {
    const nowMs = Date.now();
    const known = this.tasks.get(task);
    const timed = known && done > known.done ? known : { sinceMs: nowMs, from: done, done };
    this.tasks.set(task, { ...timed, done });
    if (nowMs - this.shownAtMs < EVERY_MS || (!process.stderr.isTTY && nowMs - timed.sinceMs < ESTIMATE_AFTER_MS))
      return;
    this.shownAtMs = nowMs;
    const elapsedMs = nowMs - timed.sinceMs;
    const left =
      elapsedMs >= ESTIMATE_AFTER_MS
        ? `, about ${timeLeft((elapsedMs / (done - timed.from)) * (total - done))} left`
        : "";
    const line = `${task}: ${Math.floor((100 * done) / total)}%${left}`;
    process.stderr.write(
      process.stderr.isTTY ? CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1) : `${line}\n`,
    );
  };

  /** A line that stays. */
  say(line: string): void {
    this.clear();
    console.error(line);
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
  }
}
