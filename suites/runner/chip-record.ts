import type { ChipRecord } from "../../reports/record";
import { isErased } from "../../rigs/bytes";
import type { Probe } from "../../rigs/driver/probe";
import type { Registers } from "../../rigs/driver/snapshot";
import { isMarked, pagesOf, type Geometry } from "../../specs/geometry";
import { hexBytes } from "../../specs/notation";

export const describeAnswers = ({ id, status }: Probe): ChipRecord => ({ id: hexBytes(id), status: hexBytes(status) });

export function describeRegisters(registers: Registers, { sectors }: Geometry): Partial<ChipRecord> {
  const { serial, securityUser, protectionRegister, lockdownRegister, ...flags } = registers;
  if (!protectionRegister) return {};
  const marked = (register?: Uint8Array): string[] | undefined =>
    register && sectors.filter((sector) => isMarked(register, sector)).map(({ name }) => name);
  return {
    serial: serial && hexBytes(serial),
    securityUserData: securityUser && hexBytes(securityUser),
    protectionRegister: hexBytes(protectionRegister),
    protectionEnabled: flags.protectionEnabled,
    protectedSectors: marked(protectionRegister),
    lockedSectors: marked(lockdownRegister),
    lockdownFrozen: flags.lockdownFrozen,
    quadEnabled: flags.quadEnabled,
  };
}

export function describeContents(image: Uint8Array, geometry: Geometry): Partial<ChipRecord> {
  const written = geometry.sectors.flatMap(pagesOf).filter((page) => !isErased(geometry.pageIn(image, page)));
  return { writtenPages: written.length, firstWrittenPage: written[0] };
}
