/** Software protection and lockdown that let something through, or stop too much. */
import { ERASES, PAGE_PROGRAMS, type Command } from "../../../specs/command";
import { isMarked, lastPageOf, type Sector } from "../../../specs/geometry";
import type { Part } from "../../../specs/part";
import type { Die } from "../../emulator/die";
import { commandFault, commandsOf, type Fault } from "../fault";
import { after, afterPowerUp, ignore, matches, wrap, type Which } from "../hooks";

const SOFTWARE = "rule/software-protection";
const LOCKDOWN = "rule/lockdown-permanent";

/** A rewrite that takes no data leaves a page as it was, whether it is refused or not. */
export const changesArray = (part: Part): Command[] =>
  commandsOf(part, ...PAGE_PROGRAMS, ...ERASES).filter(
    ({ operation }) => operation !== "rewrite" || part.hasRule("read-modify-write"),
  );

/** Lets commands change a page that they should not, whenever `when` holds. */
export function leak(die: Die, which: Which, when: (page: number, sector: Sector) => boolean): void {
  wrap(die, "refuses", (refuses, command, page) =>
    matches(which, command) && when(page, die.geometry.sectorOf(page)) ? false : refuses(command, page),
  );
}

const onlyBySoftware = (die: Die, sector: Sector): boolean =>
  die.registers.isProtected(sector) && !die.pins.wpActive && !die.registers.isLocked(sector);

function* mapFaults(part: Part): Iterable<Fault> {
  const { sectors } = part.geometries[0];
  const fault = (what: string, description: string, inject: Fault["inject"]): Fault => ({
    name: `protection/${what}`,
    description,
    breaks: [SOFTWARE],
    inject,
  });
  const any = (): boolean => true;
  for (const [which, index] of Object.entries({ "0a": 0, "0b": 1, inner: -3, last: -1 })) {
    const isIt = ({ name }: Sector): boolean => name === sectors.at(index)?.name;
    yield fault(`${which}-sector-open`, `One sector (${which}) cannot be protected.`, (die) =>
      leak(die, any, (_, sector) => isIt(sector) && onlyBySoftware(die, sector)),
    );
    yield fault(`${which}-sector-shut`, `One sector (${which}) is protected even when it is not marked.`, (die) =>
      wrap(die.registers, "isProtected", (is, sector) => (isIt(sector) ? die.registers.protectionOn : is(sector))),
    );
  }
  yield fault("first-page-open", "The first page of a protected sector stays writable.", (die) =>
    leak(die, any, (page, sector) => page === sector.firstPage && onlyBySoftware(die, sector)),
  );
  yield fault("last-page-open", "The last page of a protected sector stays writable.", (die) =>
    leak(die, any, (page, sector) => page === lastPageOf(sector) && onlyBySoftware(die, sector)),
  );
  yield fault("overruns", "Protection reaches one page into the next sector.", (die) =>
    wrap(die, "refuses", (refuses, command, page) => {
      const before = die.geometry.sectorOf(Math.max(0, page - 1));
      return refuses(command, page) || die.registers.isProtected(before);
    }),
  );
  yield fault("0a-0b-swapped", "The marks of sectors 0a and 0b protect each other's sector.", (die) =>
    wrap(die.registers, "isProtected", (is, sector) =>
      is(sector.registerMask === 0xff ? sector : { ...sector, registerMask: sector.registerMask ^ 0xf0 }),
    ),
  );
  yield fault("always-on", "Marked sectors are protected while protection is off.", (die) =>
    wrap(die.registers, "isProtected", (_, sector) => isMarked(die.registers.protection, sector)),
  );
}

export function* protectionFaults(part: Part): Iterable<Fault> {
  for (const command of changesArray(part)) {
    const wholeChip = command.operation === "chip-erase" ? ["rule/chip-erase-skips-protected"] : undefined;
    const soft = (die: Die): void => leak(die, command, (_, sector) => onlyBySoftware(die, sector));
    const locked = (die: Die): void => leak(die, command, (_, sector) => die.registers.isLocked(sector));
    yield commandFault(command, "protection/leaks", "changes a protected sector", soft, {
      breaks: wholeChip ?? [SOFTWARE],
    });
    yield commandFault(command, "lockdown/leaks", "changes a locked sector", locked, {
      breaks: wholeChip ?? [LOCKDOWN],
      needs: ["irreversible"],
    });
  }
  yield* mapFaults(part);
  for (const command of commandsOf(part, "protection-erase", "protection-program")) {
    const particulars = { breaks: ["rule/protection-register-while-enabled"] };
    const refused = (die: Die): void => ignore(die, command, () => die.registers.softwareProtection);
    const disables = (die: Die): void => after(die, command, () => (die.registers.softwareProtection = false));
    yield commandFault(command, "protection/blocks", "is refused while protection is on", refused, particulars);
    yield commandFault(command, "protection/dropped-by", "turns protection off", disables, particulars);
  }
  const lockdownFault = (what: string, description: string, inject: Fault["inject"], ...needs: "power"[]): Fault => ({
    name: `lockdown/${what}`,
    description,
    breaks: [LOCKDOWN, "command/lockdown"],
    needs,
    inject,
  });
  yield lockdownFault("needs-protection", "A locked sector is safe only while protection is on.", (die) =>
    wrap(die.registers, "isLocked", (isLocked, sector) => die.registers.protectionOn && isLocked(sector)),
  );
  yield lockdownFault("undone-by-erase", "Erasing the Sector Protection Register unlocks every sector.", (die) =>
    after(die, "protection-erase", () => die.registers.lockdown.fill(0)),
  );
  yield lockdownFault("only-latest", "Locking a sector unlocks the others.", (die) =>
    wrap(die.registers, "lock", (lock, sector) => (die.registers.lockdown.fill(0), lock(sector))),
  );
  yield lockdownFault("whole-sector-0", "Locking sector 0a or 0b locks both.", (die) =>
    wrap(die.registers, "lock", (lock, sector) => lock({ ...sector, registerMask: sector.registerMask | 0xf0 })),
  );
  const forget = (die: Die): void => afterPowerUp(die, () => die.registers.lockdown.fill(0));
  yield lockdownFault("volatile", "A power cycle unlocks every sector.", forget, "power");
}
