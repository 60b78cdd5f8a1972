import { CommanderError } from "commander";
import { EXIT_CODES } from "../../reports/verdict";
import { InputError } from "../../specs/input/input-error";

/** Runs a script's body, and reports bad input as the `at45` command does. */
export function runScript(body: () => unknown): void {
  void Promise.resolve()
    .then(body)
    .catch((error: unknown) => {
      if (error instanceof InputError) console.error(`error: ${error.message}`);
      else if (!(error instanceof CommanderError)) throw error;
      process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : EXIT_CODES["bad-input"];
    });
}
