/** The person at the bench, reached through standard input and standard error. */
import { createInterface } from "node:readline";
import type { Operator } from "../suites/lot/session";
import { ProgressLine } from "./progress";

export class TerminalOperator implements Operator {
  private readonly input = createInterface({ input: process.stdin, terminal: false });
  private readonly typedAhead: string[] = [];
  private ended = false;
  private open?: { question: string; answer: (line?: string) => void };
  private lastQuestion: Promise<unknown> = Promise.resolve();
  private readonly line = new ProgressLine();

  constructor() {
    this.input.on("line", (line) => {
      if (this.open) this.answer(line);
      // A script may answer ahead. A person's stray Enter must not start a test while a chip is half seated.
      else if (!process.stdin.isTTY) this.keep(line);
    });
    this.input.on("close", () => {
      this.ended = true;
      this.answer(undefined);
    });
  }

  ask(question: string): Promise<string | undefined> {
    const asked = this.lastQuestion.then(() => this.askNow(`${question} > `));
    this.lastQuestion = asked;
    return asked.then((line) => line?.trim().toLowerCase());
  }

  tell(news: string): void {
    if (this.open) process.stderr.write(`\n${news}\n${this.open.question}`);
    else this.line.say(news);
  }

  progress(task: string, done: number, total: number): void {
    if (!this.open) this.line.report(task, done, total);
  }

  close(): void {
    this.typedAhead.length = 0;
    this.input.close();
    process.stdin.destroy();
  }

  /** Pausing keeps an endless script, such as `yes ""`, from filling the memory. */
  private keep(line: string): void {
    this.typedAhead.push(line);
    if (!this.ended) this.input.pause();
  }

  private askNow(question: string): Promise<string | undefined> {
    if (this.ended && this.typedAhead.length === 0) return Promise.resolve(undefined);
    this.line.clear();
    process.stderr.write(question);
    return new Promise((answer) => {
      this.open = { question, answer };
      if (this.typedAhead.length > 0) this.answer(this.typedAhead.shift());
      else this.input.resume();
    });
  }

  private answer(line?: string): void {
    if (!this.open) return;
    if (!process.stdin.isTTY || line === undefined) process.stderr.write(`${line ?? ""}\n`);
    this.open.answer(line);
    this.open = undefined;
  }
}
