import type { CaseRecord, Profile, RunRecord } from "../../reports/record";
import type { Progress } from "../../rigs/driver/progress";
import type { EmulatorOptions } from "../../rigs/emulator/emulator";
import type { Permission } from "../../rigs/guard";
import type { Rig } from "../../rigs/rig";
import type { RigConfig } from "../../rigs/rig-file";

export interface RunOptions {
  /** What `--part` takes. With none, the emulator runs every shipped spec and any other rig identifies its chip. */
  parts: string[];
  rig: RigConfig;
  /** What the user typed for `--rig`, to repeat in advice. */
  rigName?: string;
  /** An open rig to use in place of `rig.link`. The caller closes it. */
  openedRig?: Rig;
  pageSize?: number;
  profile: Profile;
  allow: Permission[];
  only?: string[];
  seed: number;
  dateCode?: string;
  grade?: string;
  cycles?: number;
  /** For the in-process emulator: defects by name, and anything else about the emulated chip. */
  faults?: string[];
  emulator?: Omit<EmulatorOptions, "part" | "pageSize" | "clock">;
  /** Where `backup.bin` and `backup.json` go. Any rig but the in-process emulator needs it before it may write. */
  backupFolder?: string;
  /** Ends the run after the current step. The chip is still put back. */
  signal?: AbortSignal;
  onProgress?: Progress;
  /** Called whenever the record has changed, with the case that changed it if one did. */
  onRecord?: (record: RunRecord, latest?: CaseRecord) => void;
}
