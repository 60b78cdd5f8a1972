/** The command line that `npm run mutation` and `npm run variation` share. */
import { availableParallelism } from "node:os";
import { Command } from "commander";
import { wholeNumber } from "../../cli/arguments";
import { EXIT_CODES } from "../../reports/verdict";
import { findShipped, shippedSpecs } from "../../specs/catalogue";
import { InputError, messageOf } from "../../specs/input/input-error";
import { Part } from "../../specs/part";

export interface CommonFlags {
  part?: string[];
  seed: number;
  workers: number;
  json?: boolean;
}

export const partsNamed = (names?: string[]): Part[] =>
  (names?.map((name) => findShipped(name).spec) ?? shippedSpecs()).map((spec) => new Part(spec));

export function script(name: string, description: string): Command {
  return new Command(`npm run ${name} --`)
    .description(description)
    .option("--part <id...>", "shipped parts to draw from (default: all)")
    .option("--seed <n>", "first seed", wholeNumber(0, 2 ** 31), 1)
    .option("--workers <n>", "processes", wholeNumber(1, 256), availableParallelism())
    .option("--json", "print JSON")
    .exitOverride((error) => process.exit(error.exitCode && EXIT_CODES["bad-input"]));
}

/** Runs a script's action, which says whether the target was met. */
export function start<Flags>(program: Command, action: (flags: Flags) => Promise<boolean>): void {
  action(program.parse().opts() as Flags).then(
    (met) => (process.exitCode = EXIT_CODES[met ? "passed" : "failed"]),
    (error: unknown) => {
      console.error(`error: ${messageOf(error)}`);
      process.exitCode = EXIT_CODES[error instanceof InputError ? "bad-input" : "no-verdict"];
    },
  );
}
