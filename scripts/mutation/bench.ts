/** The two benches that a chip is tried on. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { RunRecord } from "../../reports/record";
import { VirtualClock } from "../../rigs/emulator/clock";
import { Emulator, type EmulatorOptions } from "../../rigs/emulator/emulator";
import { EmulatorRig } from "../../rigs/emulator/emulator-rig";
import type { Permission } from "../../rigs/guard";
import type { RunOptions } from "../../suites/runner/options";
import { runWithoutJest } from "../../suites/runner/run";
import { PlainRig, type PlainLink } from "./plain-rig";

export const BENCHES = { ideal: "every capability", plain: "plain serprog, --allow write" } as const;
export type Bench = keyof typeof BENCHES;

export function emulatorRig(options: EmulatorOptions): EmulatorRig {
  const clock = new VirtualClock();
  return new EmulatorRig(new Emulator({ ...options, clock }), clock);
}

type Run = Omit<RunOptions, "rig" | "allow">;

/** Runs the suite with every capability and permission, or through a plain programmer on `link`. */
export async function runOn(ideal: EmulatorRig, link: PlainLink | undefined, run: Run): Promise<RunRecord> {
  // The erratum excuses a unit on which Chip Erase fails, so such a good chip is not asked for one.
  const errata: Permission[] = ideal.chip.die.traits.chipEraseErratum ? [] : ["errata"];
  const backupFolder = mkdtempSync(join(tmpdir(), "at45-bench-"));
  try {
    return await runWithoutJest({
      ...run,
      rig: { link: "emulator" },
      openedRig: link ? new PlainRig(ideal, link, run.seed) : ideal,
      allow: link ? ["write"] : ["write", "irreversible", ...errata],
      backupFolder,
    });
  } finally {
    rmSync(backupFolder, { recursive: true, force: true });
  }
}
