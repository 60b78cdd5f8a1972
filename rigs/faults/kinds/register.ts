/** The protection, security and configuration registers, the page size and the freeze. */
import type { Part } from "../../../specs/part";
import { ERASED } from "../../bytes";
import type { Die } from "../../emulator/die";
import type { Fault, Need } from "../fault";
import { after, afterPowerUp, damage, garble, ignore, preserve, serve, truncated, wrap } from "../hooks";

const fault = (
  what: string,
  description: string,
  breaks: string[],
  inject: Fault["inject"],
  ...needs: Need[]
): Fault => ({
  name: `register/${what}`,
  description,
  breaks,
  needs,
  inject,
});

function* protectionRegister(part: Part): Iterable<Fault> {
  const last = part.geometries[0].sectors.at(-1)?.registerByte ?? 0;
  const lastByte = (die: Die): Uint8Array => die.registers.protection.subarray(last, last + 1);
  const [erase, program] = [["command/protection-erase"], ["command/protection-program"]];
  yield fault("protection-erase-short", "Erasing the protection register misses the last sector.", erase, (die) =>
    preserve(die, "protection-erase", () => lastByte(die)),
  );
  yield fault(
    "protection-program-short",
    "Programming the protection register misses the last sector.",
    program,
    (die) => preserve(die, "protection-program", () => lastByte(die)),
  );
  yield fault(
    "protection-bit-stuck",
    "One bit of the protection register reads 0.",
    ["command/protection-read"],
    (die) => garble(die, "protection-read", (byte, index) => (index === 3 ? byte & ~4 : byte)),
  );
  const wraps = ["rule/protection-register-wraps"];
  yield fault("protection-no-wrap", "Data past the end of the protection register is dropped.", wraps, (die) =>
    serve(die, "protection-program", (open, request) => truncated(open(request), die.registers.protection.length)),
  );
  yield fault(
    "protection-volatile",
    "A power cycle clears the protection register.",
    ["rule/settings-nonvolatile"],
    (die) => afterPowerUp(die, () => die.registers.protection.fill(0)),
    "power",
  );
  const lockdownRead = ["command/lockdown-read"];
  yield fault(
    "lockdown-reads-protection",
    "Reading the lockdown register gives the protection register.",
    lockdownRead,
    (die) =>
      serve(die, "lockdown-read", (open, request) =>
        open({ ...request, command: die.part.command("protection-read") }),
      ),
  );
  yield fault(
    "lockdown-reads-open",
    "The lockdown register never shows a locked sector.",
    lockdownRead,
    (die) => garble(die, "lockdown-read", () => 0),
    "irreversible",
  );
}

function* securityRegister(): Iterable<Fault> {
  const program = "command/security-program";
  const factory = (die: Die): Uint8Array => die.registers.security.subarray(die.registers.securityUser.length);
  const fixed = "rule/security-factory-fixed";
  yield fault(
    "security-twice",
    "The Security Register can be programmed again.",
    ["rule/security-once", program],
    (die) => after(die, "security-program", () => (die.registers.securityProgrammed = false)),
  );
  yield fault("security-no-wrap", "Data past the user's half is dropped.", ["rule/security-wraps", program], (die) =>
    serve(die, "security-program", (open, request) => truncated(open(request), die.registers.securityUser.length)),
  );
  yield fault("security-short", "The last user byte of the Security Register stays erased.", [program], (die) =>
    preserve(die, "security-program", () => die.registers.securityUser.subarray(-1)),
  );
  yield fault("serial-overwritten", "Programming the user's half changes the factory's.", [fixed, program], (die) =>
    after(die, "security-program", () => damage(factory(die))),
  );
  yield fault("serial-blank", "The factory's half of the Security Register is erased.", [fixed], (die) =>
    factory(die).fill(ERASED),
  );
  yield fault(
    "serial-unstable",
    "The factory's half of the Security Register differs from read to read.",
    [fixed],
    (die) => after(die, "security-read", () => factory(die)[40]++),
  );
  yield fault(
    "security-volatile",
    "A power cycle erases the user's half of the Security Register.",
    ["rule/settings-nonvolatile", program],
    (die) => afterPowerUp(die, () => die.registers.securityUser.fill(ERASED)),
    "power",
  );
}

function* settings(part: Part): Iterable<Fault> {
  const freeze = ["rule/freeze-permanent", "command/freeze"];
  yield fault("freeze-leaks", "Sector Lockdown still works after a freeze.", freeze, (die) =>
    serve(die, "lockdown", (open, request) => {
      const { frozen } = die.registers;
      die.registers.frozen = false;
      const transaction = open(request);
      die.registers.frozen = frozen;
      return transaction;
    }),
  );
  const thaw = (die: Die): void => afterPowerUp(die, () => (die.registers.frozen = false));
  yield fault("freeze-volatile", "A power cycle undoes a freeze.", freeze, thaw, "power");

  const sizeRule = part.hasRule("page-size-once") ? "rule/page-size-once" : "rule/page-size-reversible";
  const forgetSize = (die: Die): void => {
    const { binary } = die.geometry;
    wrap(die.power, "switchOff", (switchOff) => ((die.registers.binaryPages = binary), switchOff()));
  };
  yield {
    ...fault(
      "page-size-volatile",
      "A power cycle undoes a change of page size.",
      [sizeRule, "command/binary-pages"],
      forgetSize,
      "power",
    ),
    pageFormat: "standard",
  };
  yield {
    ...fault("page-size-one-way", "The binary page size cannot be undone.", ["rule/page-size-reversible"], (die) =>
      ignore(die, "standard-pages"),
    ),
    pageFormat: "binary",
  };
  yield fault("page-size-late", "A new page size waits for a power cycle.", ["rule/page-size-reversible"], (die) =>
    wrap(die, "usePageSize", (use, binary) =>
      die.power.recovery?.sinceUs === die.timeline.nowUs ? use(binary) : undefined,
    ),
  );
  const forgetQe = (die: Die): void => afterPowerUp(die, () => (die.registers.quadEnabled = false));
  yield fault("qe-volatile", "A power cycle clears QE.", ["rule/qe-nonvolatile"], forgetQe, "power");
  yield fault("config-once", "The Configuration Register does not repeat.", ["rule/config-repeats"], (die) =>
    garble(die, "config-read", (byte, index) => (index === 0 ? byte : 0xff)),
  );
}

export function* registerFaults(part: Part): Iterable<Fault> {
  yield* protectionRegister(part);
  yield* securityRegister();
  yield* settings(part);
}
