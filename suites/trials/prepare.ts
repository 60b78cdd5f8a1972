import { NO_DATA, type Step } from "../../rigs/rig";
import type { Command } from "../../specs/command";
import type { Part } from "../../specs/part";
import type { Operation } from "../../specs/schema";
import type { Bench } from "../harness/case";
import { bufferWrite, compare, transfer } from "./buffers";
import { erase, programFromBuffer, programWithData, rewrite } from "./changes";
import { protectionEnable, protectionErase, protectionProgram } from "./protection";
import { arrayRead, bufferRead, idRead, registerRead, statusRead } from "./reads";
import type { Aim, Prepare, Trial } from "./trial";

const TRIALS: Partial<Record<Operation, Prepare>> = {
  "array-read": arrayRead,
  "page-read": arrayRead,
  "buffer-read": bufferRead,
  "buffer-write": bufferWrite,
  transfer,
  compare,
  "erase-program": programFromBuffer,
  program: programFromBuffer,
  "write-erase-program": programWithData,
  "byte-program": programWithData,
  rewrite,
  "page-erase": erase,
  "block-erase": erase,
  "sector-erase": erase,
  "status-read": statusRead,
  "id-read": idRead,
  "config-read": registerRead,
  "protection-read": registerRead,
  "lockdown-read": registerRead,
  "security-read": registerRead,
  "protection-enable": protectionEnable,
  "protection-erase": protectionErase,
  "protection-program": protectionProgram,
};

export const hasTrial = ({ operation }: Command): boolean => operation in TRIALS;

export const commandsFor = (part: Part, ...operations: Operation[]): Command[] =>
  operations.flatMap((operation) => part.all(operation));

/** The plainest command of each operation that the part has. */
export const oneCommandFor = (part: Part, ...operations: Operation[]): Command[] =>
  operations.flatMap((operation) => part.find(operation) ?? []);

export function prepare(bench: Bench, command: Command, aim: Aim = {}): Promise<Trial> {
  const prepareIt = TRIALS[command.operation];
  if (!prepareIt) throw new Error(`There is no trial of ${command.label}`);
  return prepareIt(bench, command, aim);
}

export const frameOf = ({ chip }: Bench, { command, fields }: Trial): Step => chip.frames.of(command, fields);

export async function carryOut({ chip }: Bench, trial: Trial, when?: string): Promise<void> {
  const { command, fields } = trial;
  if (fields.receive) return trial.expectDone(await chip.send(command, fields), when);
  await chip.runLater(chip.frames.untilDone(command, fields));
  await trial.expectDone(NO_DATA, when);
}

/** Sends a command once, and fails unless it does its job. */
export async function expectWorks(bench: Bench, command: Command, aim: Aim = {}, when?: string): Promise<void> {
  await carryOut(bench, await prepare(bench, command, aim), when);
}
