import type { Sector } from "../../specs/geometry";
import { InputError } from "../../specs/input/input-error";
import { Random } from "../random";
import type { Die } from "./die";

/** What happened to a chip before it came to the bench. Without any of this it is as the factory ships it. */
export interface History {
  /** A raw image as flashrom lays it out, or seeded random data. */
  image?: Uint8Array | "random";
  /** Sectors by their datasheet names: "0a", "0b", "1". */
  protectedSectors?: string[];
  lockedSectors?: string[];
  protectionEnabled?: boolean;
  lockdownFrozen?: boolean;
  quadEnabled?: boolean;
  /** The user's half of the Security Register, if it has been programmed. */
  securityData?: Uint8Array;
}

export function applyHistory(die: Die, history: History): void {
  const { registers, geometry, array, part } = die;
  const { image, securityData } = history;
  if (image === "random") {
    new Random(die.seed, "contents").fill(array.cells);
  } else if (image) {
    if (image.length !== geometry.bytes) {
      throw new InputError(
        `The image has ${image.length} bytes, but ${part.id} holds ${geometry.bytes} in ${geometry.pageSize}-byte pages.`,
      );
    }
    for (let page = 0; page < geometry.pages; page++) array.page(page).set(geometry.pageIn(image, page));
  } else if (die.traits.lastPageWritten && part.spec.factoryState.lastPageMayBeWritten) {
    new Random(die.seed, "contents").fill(array.page(geometry.pages - 1));
  }
  const sector = (name: string): Sector => {
    const found = geometry.sectors.find((candidate) => candidate.name === name);
    if (!found || !part.spec.registers) throw new InputError(`${part.id} has no sector "${name}" to protect or lock.`);
    return found;
  };
  if (history.protectedSectors) registers.protection.fill(0);
  for (const { registerByte, registerMask } of (history.protectedSectors ?? []).map(sector)) {
    registers.protection[registerByte] |= registerMask;
  }
  for (const name of history.lockedSectors ?? []) registers.lock(sector(name));
  registers.softwareProtection = Boolean(history.protectionEnabled && part.find("protection-enable"));
  registers.frozen = Boolean(history.lockdownFrozen && part.find("freeze"));
  registers.quadEnabled = Boolean(
    (history.quadEnabled ?? part.spec.factoryState.quadEnabled) && part.find("quad-enable"),
  );
  if (securityData) registers.securityUser.set(securityData.subarray(0, registers.securityUser.length));
  registers.securityProgrammed = securityData !== undefined;
}

/** A used chip: data, and perhaps protection, locked sectors and a programmed Security Register. */
export function variedHistory(sectorNames: string[], seed: number): History {
  const random = new Random(seed, "history");
  const some = (share: number): string[] => (random.chance() ? sectorNames.filter(() => random.chance(share)) : []);
  return {
    image: random.chance(0.75) ? "random" : undefined,
    protectedSectors: some(0.5),
    lockedSectors: some(random.pick([0.1, 0.1, 0.3, 0.9])),
    protectionEnabled: random.chance(),
    lockdownFrozen: random.chance(0.2),
    quadEnabled: random.chance(0.3),
    securityData: random.chance(0.3) ? random.bytes(64) : undefined,
  };
}
