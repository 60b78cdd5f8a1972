#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { EXIT_CODES } from "../reports/verdict";
import { messageOf } from "../specs/input/input-error";
import { programVersion } from "../specs/package-root";

// Only the named command is loaded, and it loads what it needs inside its action, which keeps start-up quick.
const COMMANDS: Record<string, () => Promise<(program: Command) => void>> = {
  run: async () => (await import("./commands/run")).addRun,
  identify: async () => (await import("./commands/identify")).addIdentify,
  backup: async () => (await import("./commands/backup")).addBackup,
  restore: async () => (await import("./commands/restore")).addRestore,
  selftest: async () => (await import("./commands/selftest")).addSelftest,
  parts: async () => (await import("./commands/parts")).addParts,
  spec: async () => (await import("./commands/spec")).addSpec,
  emulate: async () => (await import("./commands/emulate")).addEmulate,
  faults: async () => (await import("./commands/faults")).addFaults,
  trace: async () => (await import("./commands/trace")).addTrace,
  compare: async () => (await import("./commands/compare")).addCompare,
  lot: async () => (await import("./commands/lot")).addLot,
};

async function buildProgram(named: string): Promise<Command> {
  const program = new Command("at45")
    .description("Checks whether an AT45 DataFlash chip does what its datasheet says.")
    .version(programVersion)
    .allowExcessArguments(false)
    .exitOverride();
  for (const name of Object.hasOwn(COMMANDS, named) ? [named] : Object.keys(COMMANDS))
    (await COMMANDS[name]())(program);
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

buildProgram(process.argv[2])
  .then((program) => program.parseAsync())
  .catch((error: unknown) => (process.exitCode = exitCodeFor(error)));
