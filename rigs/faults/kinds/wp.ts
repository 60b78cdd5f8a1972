/** The WP pin. */
import type { Part } from "../../../specs/part";
import type { Die } from "../../emulator/die";
import { commandFault, commandsOf, type Fault } from "../fault";
import { after, blindToWp, ignore, matches, serve, showFlag, wrap } from "../hooks";
import { changesArray, leak } from "./protection";

export function* wpFaults(part: Part): Iterable<Fault> {
  const rule = part.hasRule("wp-protects-first-pages") ? "rule/wp-protects-first-pages" : "rule/wp-protects-marked";
  const fault = (what: string, description: string, breaks: string[], inject: Fault["inject"]): Fault => ({
    name: `wp/${what}`,
    description,
    breaks,
    needs: ["wp"],
    inject,
  });

  yield fault("ignored", "The WP pin does nothing.", [rule], (die) => wrap(die.pins, "setWp", () => {}));
  yield fault("latches", "Once WP has been low, the chip never sees it rise.", [rule], (die) =>
    wrap(die.pins, "setWp", (setWp, high) => (high ? undefined : setWp(high))),
  );
  for (const command of changesArray(part)) {
    const inject = (die: Die): void =>
      wrap(die, "refuses", (refuses, sent, page) =>
        matches(command, sent) ? blindToWp(die, () => refuses(sent, page)) : refuses(sent, page),
      );
    yield commandFault(command, "wp/leaks", "ignores WP", inject, { breaks: [rule], needs: ["wp"] });
  }
  for (const command of commandsOf(part, "protection-erase", "protection-program", "protection-disable")) {
    const inject = (die: Die): void =>
      serve(die, command, (open, request) => {
        const transaction = open(request);
        return { ...transaction, finish: () => blindToWp(die, () => transaction.finish?.()) };
      });
    const broken = command.operation === "protection-disable" ? "rule/wp-ignores-disable" : "rule/wp-freezes-register";
    yield commandFault(command, "wp/leaks", "ignores WP", inject, { breaks: [broken], needs: ["wp"] });
  }

  const edge = part.spec.geometry.pagesUnderWp ?? 0;
  const firstPages = ["rule/wp-protects-first-pages"];
  yield fault("one-page-short", "WP leaves the last of its pages writable.", firstPages, (die) =>
    leak(
      die,
      () => true,
      (page) => page === edge - 1,
    ),
  );
  yield fault("one-page-long", "WP protects one page too many.", firstPages, (die) =>
    wrap(die, "refuses", (refuses, command, page) => refuses(command, page === edge ? 0 : page)),
  );
  yield fault("not-in-status", "PROTECT stays 0 while WP is low.", ["status/protect"], (die) =>
    showFlag(die, "protect", () => die.registers.softwareProtection),
  );
  yield fault("rise-disables", "A rising WP turns software protection off.", ["rule/wp-keeps-enable"], (die) =>
    wrap(die.pins, "setWp", (setWp, high) => {
      if (high && die.pins.wpActive) die.registers.softwareProtection = false;
      setWp(high);
    }),
  );
  yield fault("blocks-enable", "Protection cannot be enabled while WP is low.", ["rule/wp-keeps-enable"], (die) =>
    ignore(die, "protection-enable", () => die.pins.wpActive),
  );
  const lockdown = ["rule/wp-allows-lockdown", "command/lockdown"];
  yield fault("blocks-lockdown", "Sector Lockdown is ignored while WP is low.", lockdown, (die) =>
    ignore(die, "lockdown", () => die.pins.wpActive),
  );
  const chipErase = ["rule/wp-waits-for-chip-erase", "command/chip-erase"];
  yield fault("stops-chip-erase", "WP falling during a Chip Erase leaves marked sectors unerased.", chipErase, (die) =>
    after(die, "chip-erase", () => {
      if (!die.pins.wpActive) return;
      for (const sector of die.geometry.sectors) if (die.registers.isProtected(sector)) die.array.spoil(sector);
    }),
  );
}
