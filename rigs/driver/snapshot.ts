/** Reads all that a chip holds, so that it can be described and put back. */
import type { Operation } from "../../specs/schema";
import { sameBytes } from "../bytes";
import { RigError } from "../rig";
import { inBatches, type Driver } from "./driver";
import { readRoutes, type ReadRoute } from "./routes";

export interface Settings {
  protectionRegister?: Uint8Array;
  protectionEnabled: boolean;
  quadEnabled: boolean;
}

export interface Registers extends Settings {
  lockdownRegister?: Uint8Array;
  lockdownFrozen: boolean;
  securityUser?: Uint8Array;
  serial?: Uint8Array;
}

export interface Snapshot extends Registers {
  image: Uint8Array;
}

/** The link is steady, yet the chip's read commands give different data, so no copy of it can be trusted. */
export class ReadsDisagree extends RigError {}

const VOTING_ROUNDS = 3;
const UNSTABLE_HINT = "Nothing was written. Shorten the wires, or lower maxClockHz in a rig file.";

/** The first value that two readings in a row agree on, with the chip seen between them. */
async function readTwice<T>(
  driver: Driver,
  what: string,
  read: () => Promise<T>,
  same: (a: T, b: T) => boolean,
): Promise<T> {
  let previous = await read();
  for (let round = 0; round < VOTING_ROUNDS; round++) {
    await driver.expectPresent();
    const next = await read();
    if (same(previous, next)) return next;
    previous = next;
  }
  throw new RigError(`The data from the chip is unstable: ${what} differs on every reading. ${UNSTABLE_HINT}`);
}

export async function readRegisters(driver: Driver): Promise<Registers> {
  const { part } = driver;
  const { sectorBytes = 0, securityUserBytes = 0, securityFactoryBytes = 0 } = part.spec.registers ?? {};
  const register = async (operation: Operation, length: number, defined = length): Promise<Uint8Array | undefined> => {
    const command = part.find(operation);
    const same = (a: Uint8Array, b: Uint8Array): boolean => sameBytes(a.subarray(0, defined), b.subarray(0, defined));
    return command && readTwice(driver, command.label, () => driver.send(command, { receive: length }), same);
  };
  const flag = (id: string): Promise<boolean> => readTwice(driver, "the status", () => driver.flag(id), Object.is);
  const security = await register("security-read", securityUserBytes + securityFactoryBytes);
  return {
    protectionRegister: await register("protection-read", sectorBytes, driver.sectorBytesInUse),
    protectionEnabled: await flag("protect"),
    quadEnabled: await readTwice(driver, "the configuration", () => driver.quadEnabled(), Object.is),
    lockdownRegister: await register("lockdown-read", driver.sectorBytesInUse),
    lockdownFrozen: "sle" in part.status.fields && !(await flag("sle")),
    securityUser: security?.subarray(0, securityUserBytes),
    serial: security?.subarray(securityUserBytes),
  };
}

/** Reads a page by every route until two routes agree, or tells why they never do. */
async function vote(driver: Driver, routes: ReadRoute[], page: number): Promise<Uint8Array | "unstable" | "disagree"> {
  const readings: { route: ReadRoute; data: Uint8Array }[] = [];
  for (let round = 0; round < VOTING_ROUNDS; round++) {
    for (const route of routes) {
      await driver.expectPresent();
      const [data] = await driver.readPages([page], route);
      if (readings.some((other) => other.route !== route && sameBytes(other.data, data))) return data;
      readings.push({ route, data });
    }
  }
  const steady = readings.every(({ data }, at) => sameBytes(data, readings[at % routes.length].data));
  return steady ? "disagree" : "unstable";
}

/** Reads the array twice, with different commands, so that neither a bad link nor one bad command spoils the copy. */
export async function readArrayTwice(driver: Driver): Promise<Uint8Array> {
  const { geometry, options } = driver;
  const routes = readRoutes(driver.frames, driver.guard);
  const image = await driver.readArray("Backing up");
  const copyOf = (page: number): Uint8Array => geometry.pageIn(image, page);
  for (const pages of inBatches([...Array(geometry.pages).keys()])) {
    await driver.expectPresent();
    const again = await driver.readPages(pages, routes[0], copyOf);
    for (const page of pages.filter((page, at) => !sameBytes(again[at], copyOf(page)))) {
      const agreed = await vote(driver, routes, page);
      if (agreed === "disagree") {
        throw new ReadsDisagree(`The chip's read commands disagree on page ${page}, so it cannot be backed up.`);
      }
      if (agreed === "unstable") {
        throw new RigError(
          `The data from the chip is unstable: page ${page} differs on every reading. ${UNSTABLE_HINT}`,
        );
      }
      copyOf(page).set(agreed);
    }
    options.onProgress?.("Checking the backup", pages[pages.length - 1] + 1, geometry.pages);
  }
  return image;
}
