/** Checks a controller's wiring: first that each wire reaches the sockets, then that each chip responds to it. */
import { formatHz, plural } from "../../specs/notation";
import { InputError } from "../../specs/input/input-error";
import { Driver } from "../driver/driver";
import { identify, WrongChip } from "../driver/identify";
import { SUSPEND_FLAGS } from "../driver/settle";
import { Guard } from "../guard";
import { RigError, type Rig } from "../rig";
import { splitLink, type RigConfig } from "../rig-file";
import { tryPower, tryReady, tryReset, tryWp, type Finding } from "./chip-responses";
import { openBoard, type OpenController } from "./open-controller";
import { WIRES, type Wire } from "./protocol";
import { NOT_FOUND, WIRE_NAMES } from "./wiring";

export interface SelfTestCheck extends Finding {
  name: string;
}

export interface SelfTest {
  passed: boolean;
  checks: SelfTestCheck[];
}

const TRIALS = [
  ["wp", tryWp],
  ["ready", tryReady],
  ["reset", tryReset],
  ["power", tryPower],
] as const;

function checkWire(wire: Wire, { wired }: RigConfig, { board, found }: OpenController): Finding {
  const isFound = found.includes(wire);
  if (!board.info.declared.includes(wire)) return { status: "unused", message: "The firmware's pin map lacks it." };
  if (wired && !wired.includes(wire))
    return { status: "unused", message: `The rig file does not list it${isFound ? ", though it is wired" : ""}.` };
  if (isFound) return { status: "ok", message: "Wired as far as the sockets." };
  return { status: wired ? "wiring-fault" : "not-found", message: NOT_FOUND[wire] };
}

async function findChip(rig: Rig, { vcc, grade }: RigConfig): Promise<{ finding: Finding; driver?: Driver }> {
  const guard = new Guard(rig);
  try {
    const { part, geometry } = await identify(guard, undefined, { vcc, grade });
    // The guard counts moving a pin as a write. The trials send nothing but reads of the status and configuration.
    guard.admit(part, ["write"]);
    const message = `An ${part.spec.name} answers steadily at ${formatHz(rig.capabilities.maxClockHz)}.`;
    return { finding: { status: "ok", message }, driver: new Driver(guard, part, geometry) };
  } catch (error) {
    if (error instanceof WrongChip) return { finding: { status: "chip-or-socket", message: error.message } };
    return { finding: asWiringFault(error) };
  }
}

function asWiringFault(error: unknown): Finding {
  if (!(error instanceof RigError)) throw error;
  return { status: "wiring-fault", message: error.message };
}

async function holdsSuspended(driver: Driver): Promise<boolean> {
  const status = await driver.status();
  return SUSPEND_FLAGS.some((id) => driver.part.status.isSet(id, status));
}

async function checkSockets(rigs: Rig[], config: RigConfig): Promise<SelfTestCheck[]> {
  const chips = [];
  let suspended = false;
  for (const rig of rigs) {
    const chip = await findChip(rig, config);
    if (chip.driver && (await holdsSuspended(chip.driver))) suspended = true;
    chips.push(chip);
  }
  const checks: SelfTestCheck[] = [];
  for (const [at, { finding, driver }] of chips.entries()) {
    checks.push({ name: `Socket ${at + 1}`, ...finding });
    const { pins, power } = rigs[at].capabilities;
    for (const [wire, trial] of TRIALS) {
      if (!driver || !(wire === "power" ? power : pins.includes(wire))) continue;
      const outcome: Finding =
        suspended && (wire === "reset" || wire === "power")
          ? { status: "not-tried", message: "It would spoil an operation that a chip holds suspended." }
          : await trial(driver).catch(asWiringFault);
      checks.push({ name: `Socket ${at + 1}, ${WIRE_NAMES[wire]}`, ...outcome });
    }
  }
  return checks;
}

export async function selfTest(config: RigConfig): Promise<SelfTest> {
  if (splitLink(config).kind !== "controller") {
    throw new InputError(
      `The self-test is for a rig controller, such as --rig controller:/dev/ttyUSB0, not "${config.link}". ` +
        '"at45 identify" checks the wiring of a serprog programmer.',
    );
  }
  const opened = await openBoard(config, (found) => found.filter((wire) => config.wired?.includes(wire) ?? true));
  const { board, rigs } = opened;
  try {
    const sockets = await checkSockets(rigs, config);
    const link = `Firmware ${board.info.firmware}; ${plural(board.damagedFrames, "damaged frame")} on the link.`;
    const checks: SelfTestCheck[] = [
      { name: "Controller", status: "ok", message: link },
      ...WIRES.map((wire) => ({ name: WIRE_NAMES[wire], ...checkWire(wire, config, opened) })),
      ...sockets,
    ];
    return { passed: !checks.some(({ status }) => status === "wiring-fault" || status === "chip-or-socket"), checks };
  } finally {
    for (const rig of rigs) await rig.close();
  }
}
