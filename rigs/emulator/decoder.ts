import { addressBits, type Command } from "../../specs/command";
import { hexBytes } from "../../specs/notation";
import type { Operation } from "../../specs/schema";
import { PROBE } from "../guard";
import type { SpiMode } from "../rig";
import { admit, type Admission, type FrameConditions } from "./admission";
import type { Die } from "./die";
import { controlHandlers } from "./operations/control";
import { programEraseHandlers } from "./operations/program-erase";
import { readHandlers } from "./operations/reads";
import { registerHandlers } from "./operations/register-writes";
import { undefinedOutput, type Handler, type Request, type Transaction } from "./transaction";

const HANDLERS: Record<Operation, Handler> = {
  ...readHandlers,
  ...programEraseHandlers,
  ...registerHandlers,
  ...controlHandlers,
};

/** Turns a frame's header into the transaction that serves the rest of it. */
export class Decoder {
  constructor(private readonly die: Die) {}

  /** The command that the first `length` bytes spell, "partial" if they may yet spell one, or "unknown". */
  recognise(header: Uint8Array, length: number): Command | "partial" | "unknown" {
    const { part, power } = this.die;
    const [command] = part.candidates(header, length);
    if (command) return command.bytes.length <= length ? command : "partial";
    // Any byte may wake a sleeping chip, and asking for an ID is how a host finds out that there is none.
    if (power.mode === "standby" && header[0] !== PROBE.id) {
      const message = `${hexBytes(header.subarray(0, length))} is not a command of the ${part.spec.name}.`;
      this.die.violate("unknown-opcode", message, part.spec.opcodes.section);
    }
    return "unknown";
  }

  admit(command: Command, frame: FrameConditions): Admission {
    return admit(this.die, command, frame);
  }

  request(command: Command, header: Uint8Array, mode: SpiMode): Request {
    if (!command.address) return { command, page: 0, byte: 0, mode };
    const { geometry } = this.die;
    const bits = addressBits(command, header);
    if (bits & geometry.layout(command.address).reserved) {
      this.die.violate("reserved-bits", `${command.label} set a reserved address bit.`, command.section);
    }
    const { page, byte } = geometry.decode(command.address, bits);
    return { command, page, byte, mode };
  }

  open(request: Request): Transaction {
    const { die } = this;
    const { command } = request;
    if (request.byte >= die.geometry.pageSize) return pastPageEnd(die, request);
    const transaction = HANDLERS[command.operation](die, request);
    return command.legacy && request.mode === 0 && die.traits.legacyReadsLag
      ? oneClockLate(transaction, die.traits.undriven)
      : transaction;
  }

  /** Whether a frame that ends off a byte boundary still acts. */
  actsOffByteBoundary(command: Command): boolean {
    return !command.needsByteBoundary && this.die.traits.actsOffByteBoundary;
  }
}

/** A read gives undefined data, and a write lands anywhere in the page. */
function pastPageEnd(die: Die, request: Request): Transaction {
  const { command, byte } = request;
  let reported = false;
  const report = (): void => {
    const message = `${command.label} addressed byte ${byte}, past the end of the page.`;
    if (!reported) die.violate("byte-address", message, command.section);
    reported = true;
  };
  // Until data comes, a rewrite's byte bits are don't-care bits.
  if (command.operation !== "rewrite") report();
  if (command.risk === "read") return undefinedOutput(die);
  const [noise] = die.undefine(new Uint8Array(1));
  const { input, finish } = HANDLERS[command.operation](die, { ...request, byte: noise % die.geometry.pageSize });
  return {
    finish,
    input(bytes) {
      report();
      input?.(bytes);
    },
  };
}

function oneClockLate({ output, live }: Transaction, undriven: number): Transaction {
  let carry = undriven;
  return {
    live,
    output(into) {
      output?.(into);
      for (let at = 0; at < into.length; at++) [into[at], carry] = [(carry << 7) | (into[at] >> 1), into[at]];
    },
  };
}
