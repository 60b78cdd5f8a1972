import type { Register } from "../../../specs/register";
import { readRing } from "../../bytes";
import type { Die } from "../die";
import type { Handler, Transaction } from "../transaction";

/** A page as a read sees it: a sector with a suspended operation gives undefined data. */
export function sensePage(die: Die, page: number): Uint8Array {
  return die.sequencer.inSuspendedSector(page)
    ? die.undefine(new Uint8Array(die.geometry.pageSize))
    : die.array.read(page);
}

function ring(bytes: Uint8Array, at: number): Transaction {
  return { output: (into) => void (at = readRing(bytes, at, into)) };
}

/** Gives `bytes` once, and then whatever `beyond` leaves in the rest. */
function once(bytes: Uint8Array, beyond: (rest: Uint8Array) => void): Transaction {
  let at = 0;
  return {
    output(into) {
      const part = bytes.subarray(at, at + into.length);
      into.set(part);
      beyond(into.subarray(part.length));
      at += part.length;
    },
  };
}

function repeating(die: Die, register: Register): Transaction {
  let sent = 0;
  return { live: true, output: (into) => void (into[0] = die.status.byteOf(register, sent++ % register.length)) };
}

const storedRegister =
  (name: "protection" | "lockdown" | "security"): Handler =>
  (die) =>
    once(die.registers[name], (rest) => die.undefine(rest));

export const readHandlers = {
  "array-read": (die, { page, byte }) => ({
    output(into) {
      for (let done = 0; done < into.length;) {
        const whole = sensePage(die, page);
        const length = Math.min(into.length - done, whole.length - byte);
        into.set(length === whole.length ? whole : whole.subarray(byte, byte + length), done);
        done += length;
        byte = (byte + length) % whole.length;
        if (byte === 0) page = (page + 1) % die.geometry.pages;
      }
    },
  }),
  "page-read": (die, { page, byte }) => ring(sensePage(die, page), byte),
  "buffer-read": (die, { command, byte }) => ring(die.buffer(command.buffer), byte),
  "protection-read": storedRegister("protection"),
  "lockdown-read": storedRegister("lockdown"),
  "security-read": storedRegister("security"),
  "id-read"({ part: { jedecId = new Uint8Array(0), spec }, traits }) {
    const repeats = traits.idRepeats && jedecId.length > 0 && !spec.identity.floatsAfter;
    return repeats ? ring(jedecId, 0) : once(jedecId, (rest) => rest.fill(traits.undriven));
  },
  "config-read": (die) => repeating(die, die.part.configuration),
  "status-read"(die) {
    const transaction = repeating(die, die.part.status);
    if (die.part.hasRule("ready-on-stopped-clock") || die.traits.readyFollowsStoppedClock) {
      transaction.level = (clocks) => (clocks % 8 !== 0 ? undefined : die.status.flag("ready") ? 1 : 0);
    }
    return transaction;
  },
  "status-interrupt"(die, { mode }) {
    const level = (): 0 | 1 => (die.status.flag("ready") === die.traits.interruptFallsWhenReady ? 0 : 1);
    return {
      live: true,
      output: (into) => void into.fill(level() ? 0xff : 0),
      // In mode 3, SO floats until one more clock has come.
      level: (clocks) => (mode === 3 && clocks === 0 ? (die.traits.undriven ? 1 : 0) : level()),
    };
  },
} satisfies Record<string, Handler>;
