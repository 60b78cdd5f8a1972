/** Ways to change one die's behaviour from outside, so that the good chip's code knows nothing of defects. */
import type { Command } from "../../specs/command";
import type { Operation } from "../../specs/schema";
import type { Die } from "../emulator/die";
import { IGNORED, type Request, type Transaction } from "../emulator/transaction";

type Method = (...args: never[]) => unknown;

/** Replaces a method on one object. The replacement gets the original first. */
export function wrap<K extends string, T extends Record<K, Method>>(
  block: T,
  name: K,
  replacement: (original: T[K], ...args: Parameters<T[K]>) => ReturnType<T[K]>,
): void {
  const original = block[name].bind(block) as T[K];
  block[name] = ((...args: Parameters<T[K]>) => replacement(original, ...args)) as Method as T[K];
}

/** One command, every command of an operation, or those that pass a test. */
export type Which = Command | Operation | ((command: Command) => boolean);

export function matches(which: Which, command: Command): boolean {
  if (typeof which === "function") return which(command);
  return typeof which === "string" ? command.operation === which : command.id === which.id;
}

export type Open = (request: Request) => Transaction;

/** Serves the frames of some commands in another way. `open` is the good chip's way. */
export function serve(die: Die, which: Which, instead: (open: Open, request: Request) => Transaction): void {
  wrap(die.decoder, "open", (open, request) =>
    matches(which, request.command) ? instead(open, request) : open(request),
  );
}

export function ignore(die: Die, which: Which, when: (request: Request) => boolean = () => true): void {
  serve(die, which, (open, request) => (when(request) ? IGNORED : open(request)));
}

/** Makes the chip obey a command that it should turn down. */
export function obey(die: Die, which: Which, when: () => boolean): void {
  wrap(die.decoder, "admit", (admit, command, frame) =>
    matches(which, command) && when() ? "obeyed" : admit(command, frame),
  );
}

/** `prepare` runs before a command acts, and what it returns runs once the command has done its work, if it does. */
export function around(die: Die, which: Which, prepare: (request: Request) => () => void): void {
  serve(die, which, (open, request) => {
    const effect = prepare(request);
    const transaction = open(request);
    const finish = (): void => {
      transaction.finish?.();
      if (request.command.busy === undefined) return effect();
      const job = die.sequencer.running;
      if (job?.command !== request.command) return;
      wrap(job, "complete", (complete) => {
        complete();
        effect();
      });
    };
    return { ...transaction, finish };
  });
}

export function after(die: Die, which: Which, effect: (request: Request) => void): void {
  around(die, which, (request) => () => effect(request));
}

/** Undoes what a command does to some bytes. */
export function preserve(die: Die, which: Which, bytesOf: (request: Request) => Uint8Array): void {
  around(die, which, (request) => {
    const bytes = bytesOf(request);
    const before = bytes.slice();
    return () => bytes.set(before);
  });
}

/** Changes each byte of a frame's data, given its place in the frame. */
export type Garble = (byte: number, index: number) => number;

export function garbled(transaction: Transaction, garble: Garble): Transaction {
  const { input, output } = transaction;
  let index = 0;
  const next = (byte: number): number => garble(byte, index++);
  if (input) return { ...transaction, input: (bytes) => input(bytes.map(next)) };
  return {
    ...transaction,
    output(into) {
      output?.(into);
      into.set(into.map(next));
    },
  };
}

export function garble(die: Die, which: Which, change: Garble): void {
  serve(die, which, (open, request) => garbled(open(request), change));
}

/** Drops the data that a frame brings after its first `length` bytes. */
export function truncated(transaction: Transaction, length: number): Transaction {
  return {
    ...transaction,
    input(bytes) {
      transaction.input?.(bytes.subarray(0, Math.max(0, length)));
      length -= bytes.length;
    },
  };
}

/** Changes what a flag of the status or configuration register shows. */
export function showFlag(die: Die, id: string, shown: (actual: boolean) => boolean): void {
  wrap(die.status, "flag", (flag, asked) => (asked === id ? shown(flag(asked) === true) : flag(asked)));
}

export function afterPowerUp(die: Die, effect: () => void): void {
  wrap(die.power, "switchOn", (switchOn) => {
    const wasOff = die.power.mode === "off";
    switchOn();
    if (wasOff) effect();
  });
}

/** Runs `action` as if the chip did not see WP. */
export function blindToWp<T>(die: Die, action: () => T): T {
  Object.defineProperty(die.pins, "wpActive", { value: false, configurable: true });
  try {
    return action();
  } finally {
    Reflect.deleteProperty(die.pins, "wpActive");
  }
}

/** Flips one bit, away from either end. */
export function damage(bytes: Uint8Array): void {
  bytes[Math.floor(bytes.length * 0.4)] ^= 0x10;
}
