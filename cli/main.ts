#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { EXIT_CODES } from "../reports/verdict";
import { InputError, messageOf } from "../specs/input/input-error";
import { programVersion } from "../specs/package-root";
import { addEmulate } from "./commands/emulate";
import { addFaults } from "./commands/faults";
import { addParts } from "./commands/parts";
import { addSpec } from "./commands/spec";
import { addTrace } from "./commands/trace";

// Each command file loads what it needs inside its action, which keeps --help quick.
const COMMANDS = [addParts, addSpec, addEmulate, addFaults, addTrace];

function buildProgram(): Command {
  const program = new Command("at45")
    .description("Checks whether an AT45 DataFlash chip does what its datasheet says.")
    .version(programVersion)
    .allowExcessArguments(false)
    .exitOverride();
  for (const add of COMMANDS) add(program);
  return program.addHelpText(
    "after",
    "\nExample:\n  at45 run --part at45db041d\n\nExit codes: 0 passed, 1 failed, 2 bad input, 3 no verdict.",
  );
}

function exitCodeFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_CODES["bad-input"];
  const expected = error instanceof InputError || (error instanceof Error && error.name === "RigError");
  console.error(`error: ${expected || !(error instanceof Error) ? messageOf(error) : error.stack}`);
  return EXIT_CODES[error instanceof InputError ? "bad-input" : "no-verdict"];
}

// A reader that has gone away, such as `head`, must not end a run before the chip is put back.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

buildProgram()
  .parseAsync()
  .catch((error: unknown) => (process.exitCode = exitCodeFor(error)));
