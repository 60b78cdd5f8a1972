/** The status register, and the flags of the configuration register. */
import type { Part } from "../../../specs/part";
import type { Die } from "../../emulator/die";
import { commandFault, commandsOf, type Fault } from "../fault";
import { after, garble, garbled, serve, showFlag, wrap } from "../hooks";

/** Flags that a good chip shows at one level unless it is given more than writes, or is faulty. */
const PARTICULARS: Record<string, Partial<Fault> | "unseen"> = {
  "epe-stuck-at-0": "unseen",
  // It is what a frozen chip shows, until a sector takes a lock.
  "sle-stuck-at-0": { needs: ["irreversible"] },
  "sle-stuck-at-1": { needs: ["irreversible"] },
  "binaryPages-stuck-at-0": { pageFormat: "binary" },
  "binaryPages-stuck-at-1": { pageFormat: "standard" },
};

function* stuckFlags(part: Part): Iterable<Fault> {
  for (const kind of ["status", "configuration"] as const) {
    for (const [id, field] of Object.entries(part.spec[kind] ?? {})) {
      if (field.value !== undefined || field.undefined) continue;
      for (const level of [0, 1]) {
        const particulars = PARTICULARS[`${id}-stuck-at-${level}`];
        if (particulars === "unseen") continue;
        yield {
          name: `status/${id.replace(/[A-Z]/, "-$&").toLowerCase()}-stuck-at-${level}`,
          description: `The ${kind} bit "${field.name}" always reads ${level}.`,
          breaks: [`${kind}/${id}`],
          inject: (die) => showFlag(die, id, () => level === 1),
          ...particulars,
        };
      }
    }
  }
}

export function* statusFaults(part: Part): Iterable<Fault> {
  const fault = (what: string, description: string, breaks: string[], inject: Fault["inject"]): Fault => ({
    name: `status/${what}`,
    description,
    breaks,
    inject,
  });
  const { length } = part.status;
  yield* stuckFlags(part);
  for (const command of part.all("status-read")) {
    const particulars = { breaks: ["rule/status-repeats"] };
    const once = (die: Die): void => garble(die, command, (byte, index) => (index < length ? byte : 0xff));
    const stale = (die: Die): void =>
      serve(die, command, (open, request) => {
        const first: number[] = [];
        return garbled({ ...open(request), level: undefined }, (byte, index) => (first[index % length] ??= byte));
      });
    yield commandFault(command, "status/once", "gives the status once, then FFh", once, particulars);
    yield commandFault(command, "status/stale", "repeats its first answer while CS is low", stale, particulars);
  }
  yield fault("glitch", "One status read in 20 gives FFh.", ["status/density"], (die) => {
    let reads = 0;
    serve(die, "status-read", (open, request) => (++reads % 20 ? open(request) : garbled(open(request), () => 0xff)));
  });
  yield fault("glitch-when-busy", "The first status read of each operation gives FFh.", ["status/density"], (die) => {
    let glitched: unknown;
    serve(die, "status-read", (open, request) => {
      const { running } = die.sequencer;
      if (!running || running === glitched) return open(request);
      glitched = running;
      return garbled(open(request), () => 0xff);
    });
  });
  yield fault("density-lost-when-busy", "The density bits read 0 while the chip is busy.", ["status/density"], (die) =>
    garble(die, "status-read", (byte, index) =>
      die.sequencer.running && index % length === 0 ? byte & ~part.status.fields.density.mask : byte,
    ),
  );
  yield fault("compare-latches", "COMP stays 1 after one mismatch.", ["status/compare"], (die) => {
    let latched = false;
    after(die, "compare", () => (die.status.compareDiffers = latched ||= die.status.compareDiffers));
  });
  yield fault("compare-read-clears", "Reading the status clears COMP.", ["status/compare"], (die) =>
    after(die, "status-read", () => {
      // A poll that ends a wait still sees the result; the next one does not.
      if (!die.sequencer.running) die.status.compareDiffers = false;
    }),
  );
  for (const command of commandsOf(part, "transfer", "page-erase", "erase-program")) {
    const inject = (die: Die): void => after(die, command, () => (die.status.compareDiffers = false));
    yield commandFault(command, "status/compare-cleared-by", "clears COMP", inject, { breaks: ["status/compare"] });
  }
  for (const command of commandsOf(part, "erase-program", "program", "byte-program", "page-erase", "block-erase")) {
    const inject = (die: Die): void => after(die, command, () => (die.status.operationFailed = true));
    yield commandFault(command, "status/false-epe", "sets EPE though it worked", inject, { breaks: ["status/epe"] });
  }
  yield fault("epe-on-refusal", "A refused program or erase sets EPE.", ["rule/epe-clear-on-refusal"], (die) =>
    wrap(die, "refuses", (refuses, command, page) => {
      const refused = refuses(command, page);
      die.status.operationFailed ||= refused;
      return refused;
    }),
  );
}
