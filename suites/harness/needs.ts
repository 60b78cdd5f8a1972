import { PROFILES, type Profile } from "../../reports/record";
import type { Guard } from "../../rigs/guard";
import type { Capabilities } from "../../rigs/rig";
import type { Command } from "../../specs/command";

const NEEDS = {
  wp: ["the WP pin", (rig) => rig.pins.includes("wp")],
  reset: ["the RESET pin", (rig) => rig.pins.includes("reset")],
  ready: ["the RDY/BUSY pin", (rig) => rig.pins.includes("ready")],
  power: ["a power switch", (rig) => rig.power],
  "mode-3": ["SPI mode 3", (rig) => rig.modes.includes(3)],
  "partial-bytes": ["frames that end off a byte boundary", (rig) => rig.partialBytes],
  "stopped-clock": ["a rig that holds CS low with the clock stopped", (rig) => rig.stoppedClock],
} satisfies Record<string, [string, (rig: Capabilities) => boolean]>;

export type Need = keyof typeof NEEDS | "irreversible";

interface Wants {
  uses?: Command[];
  needs?: Need[];
  readOnly?: boolean;
  profile?: Profile;
}

function missing(need: Need, guard: Guard): string | undefined {
  if (need === "irreversible") return guard.allows(need) ? undefined : "needs --allow write,irreversible";
  const [what, isThere] = NEEDS[need];
  return isThere(guard.capabilities) ? undefined : `needs ${what}`;
}

/** Why a case cannot run in this profile on this rig, if it cannot. */
export function reasonToSkip(wants: Wants, profile: Profile, guard: Guard): string | undefined {
  const { uses = [], needs = [], readOnly, profile: smallest = "standard" } = wants;
  if (PROFILES.indexOf(smallest) > PROFILES.indexOf(profile)) return `needs --profile ${smallest}`;
  return [
    ...needs.map((need) => missing(need, guard)),
    ...uses.map((command) => guard.objectionTo(command)),
    readOnly || guard.allows("write") ? undefined : "needs --allow write",
  ].find(Boolean);
}
