/** Whether a chip responds to a line that is known to reach its socket. Nothing that the chip stores is changed. */
import type { Driver } from "../driver/driver";
import { delay } from "../driver/frames";
import { powerCycle, setPin } from "../driver/settle";
import type { Step } from "../rig";

export interface Finding {
  /** `chip-or-socket`: the wire is sound up to its pull-up, so the fault lies beyond that. */
  status: "ok" | "wiring-fault" | "chip-or-socket" | "not-found" | "unused" | "not-tried";
  message: string;
}

/** Far longer than any AT45 takes to follow a pin, so that a chip that is only slow still responds. */
const SETTLE = delay(20e3);
const QUAD_ON: Finding = { status: "not-tried", message: "QE is set, which makes the pin a data line." };

const ignored = (what: string): Finding => ({
  status: "chip-or-socket",
  message: `The wire reaches the socket, but ${what}. If a known good chip does the same, the socket is at fault.`,
});

async function statusAfter(driver: Driver, before: Step[], after: Step[] = []): Promise<Uint8Array> {
  return driver.receive([...before, SETTLE, driver.frames.status(), ...after, SETTLE]);
}

export async function tryWp(driver: Driver): Promise<Finding> {
  const { status } = driver.part;
  if (!("protect" in status.fields))
    return { status: "not-tried", message: "This part shows WP only by refusing a write, which a run tests." };
  if (await driver.quadEnabled()) return QUAD_ON;
  if (await driver.flag("protect"))
    return { status: "not-tried", message: "Protection is on already, so the status cannot show WP." };
  return status.isSet("protect", await statusAfter(driver, [setPin("wp", false)], [setPin("wp", true)]))
    ? { status: "ok", message: "The chip shows protection while WP is low." }
    : ignored("the chip shows no protection while WP is low");
}

export async function tryReset(driver: Driver): Promise<Finding> {
  if (await driver.quadEnabled()) return QUAD_ON;
  const status = await statusAfter(driver, [setPin("reset", false)], [setPin("reset", true)]);
  return driver.part.status.holdsFixed("density", status)
    ? ignored("the chip still answers while RESET is low")
    : { status: "ok", message: "The chip is silent while RESET is low." };
}

export async function tryReady(driver: Driver): Promise<Finding> {
  const [{ data }] = await driver.run([{ kind: "sense" }]);
  return data[0]
    ? { status: "ok", message: "The line is high while the chip is ready." }
    : ignored("the line is low while the chip is ready");
}

export async function tryPower(driver: Driver): Promise<Finding> {
  return driver.part.status.holdsFixed("density", await statusAfter(driver, powerCycle(driver)))
    ? { status: "ok", message: "The supply falls and rises, and the chip answers again." }
    : ignored("the chip does not answer after a power cycle");
}
