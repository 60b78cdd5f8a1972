/** Signs that a chip sold as new has been used, or is not what was ordered. */
import { parseHex, plural } from "../../specs/notation";
import type { ChipRecord } from "../record";
import type { Failure } from "./attempt";
import type { Device } from "./folder";
import type { Unit } from "./units";

export const DUPLICATE_SERIAL = "intake/duplicate-serial";

type AsFound = Partial<ChipRecord> & { pageSize?: number };

/** Each gives a sentence if the chip is not as the factory ships it. */
const CHECKS: Record<string, (chip: AsFound, device: Device) => string | false> = {
  "intake/not-blank": ({ writtenPages = 0, firstWrittenPage }, { lastPageMayBeWritten, pages }) =>
    writtenPages > 0 &&
    !(lastPageMayBeWritten && firstWrittenPage === pages - 1) &&
    `The array is not blank: ${plural(writtenPages, "page")} held data, from page ${firstWrittenPage}.`,
  "intake/security-register-used": ({ securityUserData = "" }) =>
    parseHex(securityUserData).some((byte) => byte !== 0xff) &&
    "The user's half of the Security Register has been programmed.",
  "intake/sectors-locked": ({ lockedSectors = [], lockdownFrozen = false }) =>
    lockedSectors.length > 0
      ? `Sectors are locked down for good: ${lockedSectors.join(", ")}.`
      : lockdownFrozen && "Sector lockdown has been frozen.",
  "intake/protection-changed": ({ protectedSectors = [] }, { protectionByte }) =>
    protectionByte === "00" &&
    protectedSectors.length > 0 &&
    `The Sector Protection Register ships as 00h, but marks sectors ${protectedSectors.join(", ")}.`,
  "intake/page-size": ({ pageSize }, device) =>
    pageSize !== undefined &&
    pageSize !== device.pageSize &&
    `The chip has ${pageSize}-byte pages, but ${device.pageSize}-byte pages were ordered.`,
};

/** The earliest sight of each fact, since a test may leave its own marks on a chip. */
function asFirstFound({ attempts }: Unit): AsFound {
  const sights = attempts.flatMap(({ chip, pageSize }) => (chip ? [{ ...chip, pageSize }] : []));
  return sights.reduceRight<AsFound>((later, earlier) => ({ ...later, ...earlier }), {});
}

export function intakeFailures(unit: Unit, device: Device): Failure[] {
  const chip = asFirstFound(unit);
  return Object.entries(CHECKS).flatMap(([id, check]) => {
    const message = check(chip, device);
    return message ? [{ id, message }] : [];
  });
}
