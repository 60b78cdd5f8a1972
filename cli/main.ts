#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { EXIT_CODES } from "../reports/verdict";
import { messageOf } from "../specs/input/input-error";
import { programVersion } from "../specs/package-root";
import { addBackup } from "./commands/backup";
import { addCompare } from "./commands/compare";
import { addEmulate } from "./commands/emulate";
import { addFaults } from "./commands/faults";
import { addIdentify } from "./commands/identify";
import { addLot } from "./commands/lot";
import { addParts } from "./commands/parts";
import { addRestore } from "./commands/restore";
import { addRun } from "./commands/run";
import { addSelftest } from "./commands/selftest";
import { addSpec } from "./commands/spec";
import { addTrace } from "./commands/trace";

// Each command file loads what it needs inside its action, which keeps --help quick.
const COMMANDS = [
  addRun,
  addIdentify,
  addBackup,
  addRestore,
  addSelftest,
  addParts,
  addSpec,
  addEmulate,
  addFaults,
  addTrace,
  addCompare,
  addLot,
];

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

/** The errors that are no fault of this program, by name, since their classes are loaded only when needed. */
const OUTCOMES: Partial<Record<string, keyof typeof EXIT_CODES>> = {
  InputError: "bad-input",
  RigError: "no-verdict",
  WrongChip: "failed",
};

function exitCodeFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_CODES["bad-input"];
  const outcome = error instanceof Error ? OUTCOMES[error.name] : undefined;
  console.error(`error: ${outcome || !(error instanceof Error) ? messageOf(error) : error.stack}`);
  return EXIT_CODES[outcome ?? "no-verdict"];
}

// A reader that has gone away, such as `head`, must not end a run before the chip is put back.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

const warned = new Set<string>();
process.removeAllListeners("warning").on("warning", ({ message }) => {
  if (!warned.has(message)) console.error(`warning: ${message}`);
  warned.add(message);
});

buildProgram()
  .parseAsync()
  .catch((error: unknown) => (process.exitCode = exitCodeFor(error)));
