/** Power-up and the two power-down modes. */
import { PAGE_PROGRAMS } from "../../../specs/command";
import type { Part } from "../../../specs/part";
import type { Die } from "../../emulator/die";
import { commandFault, commandsOf, type Fault, type Need } from "../fault";
import { after, afterPowerUp, damage, ignore, obey, wrap } from "../hooks";

const fault = (
  what: string,
  description: string,
  broken: string,
  inject: Fault["inject"],
  ...needs: Need[]
): Fault => ({
  name: `power/${what}`,
  description,
  breaks: [broken],
  needs,
  inject,
});

/** A part that wakes while CS is held low may obey any frame whose first clock comes late. */
export const ultraDeepWindowUs = (part: Part): number | undefined =>
  part.hasRule("ultra-deep-exit-by-hold") ? part.duration("tXUDPD").longestUs : undefined;

function* powerUpFaults(): Iterable<Fault> {
  const keepsProtection = (die: Die): void =>
    wrap(die.power, "switchOn", (switchOn) => {
      const { softwareProtection } = die.registers;
      switchOn();
      die.registers.softwareProtection = softwareProtection;
    });
  const staysAsleep = (die: Die): void => {
    let { mode } = die.power;
    wrap(die.power, "switchOff", (switchOff) => (({ mode } = die.power), switchOff()));
    afterPowerUp(die, () => (die.power.mode = mode === "deep" ? mode : "standby"));
  };
  const startsAsleep = (die: Die): void => afterPowerUp(die, () => (die.power.mode = "deep"));
  const startsProtected = (die: Die): void => afterPowerUp(die, () => (die.registers.softwareProtection = true));
  const losesData = (die: Die): void => {
    let latest = 0;
    wrap(die.array, "program", (program, page, data) => program((latest = page), data));
    afterPowerUp(die, () => damage(die.array.page(latest)));
  };
  const [off, standby] = ["rule/protection-off-at-power-up", "rule/standby-after-power-up"];
  yield fault("up-keeps-protection", "Software protection survives a power cycle.", off, keepsProtection, "power");
  yield fault("up-protected", "The chip powers up with protection on.", off, startsProtected, "power");
  yield fault("up-asleep", "The chip powers up in deep power-down.", standby, startsAsleep, "power");
  yield fault("up-keeps-sleeping", "Deep power-down survives a power cycle.", standby, staysAsleep, "power");
  const lost = "A power cycle costs the page programmed last one bit.";
  yield fault("up-loses-data", lost, "rule/settings-nonvolatile", losesData, "power");
}

export function* powerFaults(part: Part): Iterable<Fault> {
  yield* powerUpFaults();
  const heard = commandsOf(part, "status-read", "id-read", "array-read", "page-read", "buffer-read", "buffer-write");
  for (const command of [...heard, ...commandsOf(part, ...PAGE_PROGRAMS, "page-erase", "block-erase")]) {
    const inject = (die: Die): void => obey(die, command, () => die.power.mode === "deep");
    const breaks = ["rule/deep-power-down-ignores"];
    yield commandFault(command, "power/deep-obeys", "is obeyed in deep power-down", inject, { breaks });
  }
  for (const operation of ["status-read", "id-read", "page-erase"] as const) {
    for (const command of part.all(operation).filter(({ legacy }) => !legacy)) {
      const inject = (die: Die): void => obey(die, command, () => die.power.mode === "ultra-deep");
      const breaks = ["rule/ultra-deep-ignores"];
      const windowUs = ultraDeepWindowUs(part);
      yield commandFault(command, "power/ultra-deep-obeys", "is obeyed in ultra-deep power-down", inject, {
        breaks,
        windowUs,
      });
    }
  }
  yield fault("any-command-wakes", "Any frame ends deep power-down.", "rule/deep-power-down-ignores", (die) =>
    wrap(die.power, "csWasLow", (csWasLow, lowUs, rising) => {
      if (rising && die.power.mode === "deep") die.power.wake();
      csWasLow(lowUs, rising);
    }),
  );
  const losesFirstWrite = (die: Die, mode: "deep" | "ultra-deep"): void => {
    let drowsy = false;
    wrap(die.power, "sleep", (sleep, entered) => ((drowsy = entered === mode), sleep(entered)));
    const lose = (): boolean => drowsy && !(drowsy = false);
    ignore(die, ({ operation }) => PAGE_PROGRAMS.includes(operation), lose);
  };
  yield fault("first-write-lost", "The first program after deep power-down is lost.", "command/wake", (die) =>
    losesFirstWrite(die, "deep"),
  );
  yield fault(
    "first-write-lost-ultra",
    "The first program after ultra-deep power-down is lost.",
    "rule/ultra-deep-exit",
    (die) => losesFirstWrite(die, "ultra-deep"),
  );
  yield fault("ultra-deep-is-deep", "Ultra-deep power-down is only deep power-down.", "rule/ultra-deep-exit", (die) =>
    wrap(die.power, "sleep", (sleep) => sleep("deep")),
  );
  const noHold = (die: Die): void =>
    wrap(die.power, "csWasLow", (csWasLow, lowUs, rising) => (rising ? csWasLow(lowUs, rising) : undefined));
  const held = "Holding CS low does not end ultra-deep power-down.";
  yield fault("no-exit-by-hold", held, "rule/ultra-deep-exit-by-hold", noHold, "stopped-clock");
  yield fault(
    "down-clears-register",
    "Deep power-down clears the protection register.",
    "command/deep-power-down",
    (die) => after(die, "deep-power-down", () => die.registers.protection.fill(0)),
  );
}
