import type { Command } from "../../specs/command";
import type { Part } from "../../specs/part";
import { listRequirements } from "../../specs/requirements";
import type { Fault, FaultKind, Need } from "./fault";
import { addressFaults } from "./kinds/address";
import { bufferFaults } from "./kinds/buffer";
import { busFaults } from "./kinds/bus";
import { busyFaults } from "./kinds/busy";
import { cellFaults } from "./kinds/cell";
import { dieFaults } from "./kinds/die";
import { disturbFaults } from "./kinds/disturb";
import { eraseFaults } from "./kinds/erase";
import { powerFaults } from "./kinds/power";
import { protectionFaults } from "./kinds/protection";
import { registerFaults } from "./kinds/register";
import { resetFaults } from "./kinds/reset";
import { sideEffectFaults } from "./kinds/side-effect";
import { statusFaults } from "./kinds/status";
import { suspendFaults } from "./kinds/suspend";
import { timingFaults } from "./kinds/timing";
import { wpFaults } from "./kinds/wp";
import { wrapFaults } from "./kinds/wrap";

export const KINDS: FaultKind[] = [
  ...[cellFaults, disturbFaults, addressFaults, wrapFaults, eraseFaults, bufferFaults, sideEffectFaults],
  ...[protectionFaults, wpFaults, registerFaults, statusFaults, busyFaults, suspendFaults],
  ...[powerFaults, resetFaults, timingFaults, busFaults, dieFaults],
];

/** What it takes to send a command at all. */
export function needsOf(command: Command, part: Part): Need[] {
  const needed: Partial<Record<Need, boolean>> = {
    dual: command.lines === 2,
    quad: command.lines === 4,
    irreversible: command.risk === "irreversible",
    errata: part.erratumAgainst(command) !== undefined,
    full: command.operation === "chip-erase",
  };
  return (Object.keys(needed) as Need[]).filter((need) => needed[need]);
}

/** The defects that a part can have. */
export function faultsOf(part: Part): Fault[] {
  const stated = new Set(listRequirements(part.spec).map(({ id }) => id));
  const commandNeeds = new Map(part.commands.map((command) => [`command/${command.id}`, needsOf(command, part)]));
  return KINDS.flatMap((kind) => [...kind(part)])
    .filter(({ breaks }) => breaks.every((id) => stated.has(id)))
    .filter(({ pageFormat }) => pageFormat !== "binary" || part.spec.geometry.binary)
    .map((fault) => ({
      ...fault,
      needs: [...new Set([...(fault.needs ?? []), ...fault.breaks.flatMap((id) => commandNeeds.get(id) ?? [])])],
    }));
}
