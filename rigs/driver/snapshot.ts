/** Reads all that a chip holds, so that it can be described and put back. */
import type { Operation } from "../../specs/schema";
import { sameBytes } from "../bytes";
import { RigError } from "../rig";
import { inBatches, type Driver } from "./driver";
import { checkLink } from "./probe";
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

/** The link is steady, yet the chip's reads give different data, so no copy of it can be trusted. */
export class ReadsDisagree extends RigError {}

const VOTING_ROUNDS = 3;
const UNSTABLE_HINT = "Nothing was written. Shorten the wires, or lower maxClockHz in a rig file.";

const unstable = (what: string): RigError =>
  new RigError(`The data from the chip is unstable: ${what} differs on every reading. ${UNSTABLE_HINT}`);

/** Reads until two readings in a row agree, with the chip seen between them. Gives up with all of the readings. */
async function readUntilSteady<T>(
  driver: Driver,
  read: () => Promise<T>,
  same: (a: T, b: T) => boolean,
): Promise<{ steady: boolean; readings: T[] }> {
  const readings = [await read()];
  for (let round = 0; round < VOTING_ROUNDS; round++) {
    await driver.expectPresent();
    readings.unshift(await read());
    if (same(readings[0], readings[1])) return { steady: true, readings };
  }
  return { steady: false, readings };
}

async function readFlag(driver: Driver, what: string, read: () => Promise<boolean>): Promise<boolean> {
  const { steady, readings } = await readUntilSteady(driver, read, Object.is);
  if (!steady) throw unstable(what);
  return readings[0];
}

function refuse(error: ReadsDisagree): never {
  throw error;
}

/** `onDisagreement` is for a register that varies in one place only, which is the chip's doing and not the link's. */
export async function readRegisters(
  driver: Driver,
  onDisagreement: (error: ReadsDisagree) => void = refuse,
): Promise<Registers> {
  const { part } = driver;
  const { sectorBytes = 0, securityUserBytes = 0, securityFactoryBytes = 0 } = part.spec.registers ?? {};
  const register = async (operation: Operation, length: number, defined = length): Promise<Uint8Array | undefined> => {
    const command = part.find(operation);
    if (!command) return undefined;
    const differsAt = (a: Uint8Array, b: Uint8Array): number =>
      a.findIndex((byte, at) => at < defined && byte !== b[at]);
    const read = (): Promise<Uint8Array> => driver.send(command, { receive: length });
    const { steady, readings } = await readUntilSteady(driver, read, (a, b) => differsAt(a, b) < 0);
    if (steady) return readings[0];
    const places = new Set(readings.slice(1).map((reading, at) => differsAt(reading, readings[at])));
    if (places.size > 1) throw unstable(command.label);
    await checkLink(driver.guard);
    onDisagreement(new ReadsDisagree(`${command.label} gives another value for byte ${[...places]} at every reading.`));
    return readings[0];
  };
  const flag = (id: string): Promise<boolean> => readFlag(driver, "the status", () => driver.flag(id));
  const security = await register("security-read", securityUserBytes + securityFactoryBytes);
  return {
    protectionRegister: await register("protection-read", sectorBytes, driver.sectorBytesInUse),
    protectionEnabled: await flag("protect"),
    quadEnabled: await readFlag(driver, "the configuration", () => driver.quadEnabled()),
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
      if (agreed === "unstable") throw unstable(`page ${page}`);
      copyOf(page).set(agreed);
    }
    options.onProgress?.("Checking the backup", pages[pages.length - 1] + 1, geometry.pages);
  }
  return image;
}
