import { loadSpec } from "../../specs/load";
import { Driver, type DriverOptions } from "../driver/driver";
import { benchPart, identify, type Identified } from "../driver/identify";
import { Guard, type Permission } from "../guard";
import type { Rig } from "../rig";
import { loadRigConfig } from "../rig-file";
import { openRigs } from "./open-rig";

export interface ChipOnRig extends Identified {
  rig: Rig;
  driver: Driver;
}

export interface ChipRequest extends DriverOptions {
  /** What `--rig` and `--part` take. */
  rig: string;
  part?: string;
  allow: Permission[];
}

/** Opens a rig, identifies the chip in its first socket, and closes the rig again after `action`. */
export async function withChip<T>(request: ChipRequest, action: (chip: ChipOnRig) => Promise<T>): Promise<T> {
  const config = loadRigConfig(request.rig);
  const conditions = { vcc: config.vcc, grade: config.grade };
  const named = request.part === undefined ? undefined : benchPart(loadSpec(request.part), conditions);
  const rigs = await openRigs(config);
  try {
    const [rig] = rigs;
    const guard = new Guard(rig);
    const identified = await identify(guard, named, { ...request, ...conditions });
    guard.admit(identified.part, request.allow);
    return await action({
      ...identified,
      rig,
      driver: new Driver(guard, identified.part, identified.geometry, request),
    });
  } finally {
    for (const rig of rigs) await rig.close().catch(() => {});
  }
}
