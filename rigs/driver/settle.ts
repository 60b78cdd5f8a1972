/** Brings a chip from any state to standby, and changes the settings that a run has to put back. */
import { filled, sameBytes } from "../bytes";
import { RigError, type Step } from "../rig";
import type { Driver } from "./driver";
import { delay } from "./frames";
import { longestOperationUs } from "./identify";
import { checkLink, rouse } from "./probe";

export const SUSPEND_FLAGS = ["ps1", "ps2", "es"] as const;
/** An erase, and a program within it. */
export const MOST_SUSPENDED = 2;

/** Long enough for a board's decoupling to drain, which no datasheet can promise. */
const POWER_OFF_US = 50e3;

export const setPin = (pin: "wp" | "reset", high: boolean): Step => ({ kind: "pin", pin, high });

export function powerOffAndOn({ frames }: Driver): Step[] {
  return [{ kind: "power", on: false }, frames.pause("tPWD"), delay(POWER_OFF_US), { kind: "power", on: true }];
}

/** A power cycle with twice the delays that the datasheet asks for. */
export function powerCycle(driver: Driver): Step[] {
  return [...powerOffAndOn(driver), driver.frames.pause("tVCSL", 2), driver.frames.pause("tPUW", 2)];
}

export async function isSuspended(driver: Driver): Promise<boolean> {
  const status = await driver.status();
  return SUSPEND_FLAGS.some((id) => driver.part.status.isSet(id, status));
}

export async function resumeOnce(driver: Driver): Promise<void> {
  const { guard, part, frames } = driver;
  await driver.run([frames.of(part.command("resume")), frames.pause("tRES-erase", 2), frames.pause("tRES-program", 2)]);
  await rouse(guard, longestOperationUs(part), driver.options);
}

/** Releases the pins, wakes the chip, and lets every running or suspended operation finish. */
export async function settle(driver: Driver): Promise<void> {
  const { guard, part } = driver;
  if (guard.allows("write")) {
    const pins = guard.capabilities.pins.filter((pin) => pin !== "ready");
    if (pins.length > 0) await driver.run(pins.map((pin) => setPin(pin, true)));
  }
  if (!(await rouse(guard, longestOperationUs(part), driver.options))) await checkLink(guard);
  const resume = part.find("resume");
  for (let resumed = 0; resume && resumed <= MOST_SUSPENDED && (await isSuspended(driver)); resumed++) {
    if (guard.objectionTo(resume)) {
      throw new RigError(
        "The chip holds a suspended program or erase, so part of it cannot be read. " +
          "Run with --allow write, or restore it, to let the operation finish.",
      );
    }
    await resumeOnce(driver);
  }
}

export async function setQuad(driver: Driver, enabled: boolean): Promise<void> {
  if (driver.part.find("quad-enable") && (await driver.quadEnabled()) !== enabled)
    await driver.send(enabled ? "quad-enable" : "quad-disable");
}

/** Returns whether protection is then as asked. A low WP keeps it on. */
export async function setProtection(driver: Driver, enabled: boolean): Promise<boolean> {
  if (!driver.part.find("protection-enable") || (await driver.flag("protect")) === enabled) return true;
  await driver.send(enabled ? "protection-enable" : "protection-disable");
  return (await driver.flag("protect")) === enabled;
}

/** Switches a part whose page size is reversible. Returns whether the chip is then in the driver's page size. */
export async function setPageSize(driver: Driver): Promise<boolean> {
  const { binary } = driver.geometry;
  if ((await driver.flag("binaryPages")) === binary) return true;
  if (!driver.part.hasRule("page-size-reversible")) return false;
  await driver.send(binary ? "binary-pages" : "standard-pages");
  return (await driver.flag("binaryPages")) === binary;
}

/** The marks of the real sectors, repeated to the register's stated length: right whichever length it really has. */
export function toRegisterLength(driver: Driver, marks: Uint8Array): Uint8Array {
  return filled(driver.part.spec.registers?.sectorBytes ?? 0, 0).map((_, at) => marks[at % driver.sectorBytesInUse]);
}

/** Writes the Sector Protection Register, unless it holds the marks already. Returns whether it then does. */
export async function setProtectionRegister(driver: Driver, bytes: Uint8Array): Promise<boolean> {
  const marks = bytes.subarray(0, driver.sectorBytesInUse);
  const holds = async (wanted: Uint8Array): Promise<boolean> =>
    sameBytes(await driver.send("protection-read", { receive: wanted.length }), wanted);
  if (await holds(bytes)) return true;
  const repeated = toRegisterLength(driver, marks);
  // Bytes past the real sectors either exist or wrap over the first ones, so they are tried and then given up.
  for (const data of bytes.length > marks.length && !sameBytes(bytes, repeated) ? [bytes, repeated] : [repeated]) {
    await driver.send("protection-erase");
    await driver.send("protection-program", { data });
    if (await holds(marks)) return true;
  }
  return false;
}
