import { isMarked, type Sector } from "../../specs/geometry";
import { ERASED, filled } from "../bytes";
import { Random } from "../random";
import type { Die } from "./die";

/** The non-volatile registers, and the protection that they decide. */
export class Registers {
  readonly protection: Uint8Array;
  readonly lockdown: Uint8Array;
  readonly security: Uint8Array;
  readonly securityUser: Uint8Array;
  securityProgrammed = false;
  frozen = false;
  quadEnabled = false;
  /** The page size that the next power-up will take. */
  binaryPages = false;
  /** Volatile: set by Enable Sector Protection. */
  softwareProtection = false;

  constructor(private readonly die: Die) {
    const { sectorBytes = 0, securityUserBytes = 0, securityFactoryBytes = 0 } = die.part.spec.registers ?? {};
    const inUse = (die.geometry.sectors.at(-1)?.registerByte ?? 0) + 1;
    const length = die.traits.shortRegisters ? Math.min(inUse, sectorBytes) : sectorBytes;
    this.protection = filled(length, parseInt(die.part.spec.factoryState.protectionByte ?? "00", 16));
    this.lockdown = new Uint8Array(length);
    this.security = filled(securityUserBytes + securityFactoryBytes, ERASED);
    this.securityUser = this.security.subarray(0, securityUserBytes);
    new Random(die.seed, "serial").fill(this.security.subarray(securityUserBytes));
  }

  get protectionOn(): boolean {
    return this.softwareProtection || this.die.pins.wpActive;
  }

  isProtected(sector: Sector): boolean {
    const wholeMark = (this.protection[sector.registerByte] & sector.registerMask) === sector.registerMask;
    return this.protectionOn && (this.die.traits.partMarkProtects ? isMarked(this.protection, sector) : wholeMark);
  }

  isLocked(sector: Sector): boolean {
    return isMarked(this.lockdown, sector);
  }

  lock(sector: Sector): void {
    this.lockdown[sector.registerByte] |= sector.registerMask;
  }
}
