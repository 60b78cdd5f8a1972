import type { Command } from "../../../specs/command";
import { ERASED, writeRing } from "../../bytes";
import type { Die } from "../die";
import type { Job } from "../sequencer";
import type { Handler, Request, Transaction } from "../transaction";
import { refuse } from "./program-erase";

/** Data for a register passes through buffer 1. It wraps, and bytes that were not sent are undefined. */
function programRegister(die: Die, command: Command, register: Uint8Array, start: (job: Job) => void): Transaction {
  const data = die.undefine(new Uint8Array(register.length));
  let at = 0;
  const complete = (): void => data.forEach((byte, index) => (register[index] &= byte));
  return {
    input: (bytes) => void (at = writeRing(data, at, bytes)),
    finish() {
      die.undefine(die.buffer(command.buffer));
      start({ command, complete, spoil: () => die.undefine(register) });
    },
  };
}

/** Programs one setting. If that is cut short, it may or may not have taken. */
const selfTimed =
  (program: (die: Die, request: Request) => void): Handler =>
  (die, request) => {
    const complete = (): void => program(die, request);
    const spoil = (): void => (die.undefine(new Uint8Array(1))[0] & 1 ? complete() : undefined);
    return { finish: () => die.sequencer.start({ command: request.command, complete, spoil }) };
  };

const setPageSize = (binary: boolean): Handler =>
  selfTimed((die) => {
    die.registers.binaryPages = binary;
    if (die.part.hasRule("page-size-reversible")) die.usePageSize(binary);
  });

const lockdown = selfTimed((die, { page }) => die.registers.lock(die.geometry.sectorOf(page)));

function startUnlessWp(die: Die, job: Job): void {
  if (die.pins.wpActive) refuse(die, job.command);
  else die.sequencer.start(job);
}

export const registerHandlers = {
  "protection-enable": (die) => ({ finish: () => void (die.registers.softwareProtection = true) }),
  "protection-disable": (die) => ({ finish: () => void (die.registers.softwareProtection &&= die.pins.wpActive) }),

  "protection-erase"(die, { command }) {
    const { protection } = die.registers;
    const job = { command, complete: () => protection.fill(ERASED), spoil: () => die.undefine(protection) };
    return { finish: () => startUnlessWp(die, job) };
  },

  "protection-program": (die, { command }) =>
    programRegister(die, command, die.registers.protection, (job) => startUnlessWp(die, job)),

  "security-program": (die, { command }) =>
    programRegister(die, command, die.registers.securityUser, (job) => {
      if (die.registers.securityProgrammed) return refuse(die, command);
      die.registers.securityProgrammed = true;
      const quick = die.traits.quickSecurityProgram && "tOTPP" in die.part.spec.parameters;
      die.sequencer.start(quick ? { ...job, symbol: "tOTPP" } : job);
    }),

  lockdown: (die, request) =>
    die.registers.frozen ? { finish: () => refuse(die, request.command) } : lockdown(die, request),
  freeze: selfTimed((die) => (die.registers.frozen = true)),
  "quad-enable": selfTimed((die) => (die.registers.quadEnabled = true)),
  "quad-disable": selfTimed((die) => (die.registers.quadEnabled = false)),
  "binary-pages": setPageSize(true),
  "standard-pages": setPageSize(false),
} satisfies Record<string, Handler>;
