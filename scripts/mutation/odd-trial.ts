/** The worker of `npm run variation`: one run of the suite on one odd good chip. */
import { createHash } from "node:crypto";
import { countStatuses } from "../../reports/verdict";
import type { Emulator } from "../../rigs/emulator/emulator";
import { Random } from "../../rigs/random";
import { emulatorRig, runOn, type Bench } from "./bench";
import { partsNamed } from "./flags";
import { oddChip } from "./odd-chip";
import { variedLink } from "./plain-rig";
import { serveJobs } from "./pool";

const WP_TIED_LOW = 0.15;

export interface OddTrial {
  parts?: string[];
  seed: number;
  bench: Bench;
}

export interface OddOutcome extends OddTrial {
  chip: string;
  counts: ReturnType<typeof countStatuses>;
  /** Failures, errors, the suite's own violations of the datasheet, and whatever was not put back. */
  problems: string[];
}

/** All that the user's chip must have again after a run, read from inside the emulator. */
function belongings(chip: Emulator): Record<string, unknown> {
  const { registers, power, geometry } = chip.die;
  return {
    array: createHash("sha1").update(chip.image()).digest("hex"),
    "page size": [geometry.pageSize, registers.binaryPages].join(),
    "protection register": registers.protection.join(),
    protection: registers.protectionOn,
    "lockdown register": [registers.lockdown, registers.frozen].join(),
    "Security Register": [registers.security, registers.securityProgrammed].join(),
    QE: registers.quadEnabled,
    "power mode": power.mode,
  };
}

async function runOddTrial(trial: OddTrial): Promise<OddOutcome> {
  const { seed, bench } = trial;
  const { chip, profile } = oddChip(partsNamed(trial.parts), seed);
  const rig = emulatorRig(chip);
  // A board whose WP is not wired to the rig may tie it low.
  if (bench === "plain" && new Random(seed, "WP").chance(WP_TIED_LOW)) {
    rig.chip.setPin("wp", false);
    rig.chip.delay(1000);
  }
  const before = bench === "plain" ? belongings(rig.chip) : {};
  const record = await runOn(rig, bench === "plain" ? variedLink(seed) : undefined, {
    parts: [chip.part.id],
    profile,
    seed,
  });
  const cases = record.targets.flatMap((target) => target.cases);
  const problems = cases.flatMap(({ id, status, message, violations = [] }) =>
    [...(status === "failed" || status === "error" ? [message] : []), ...violations].map((text) => `${id}: ${text}`),
  );
  if (record.verdict !== "passed" && problems.length === 0)
    problems.push(`${record.verdict}: ${record.targets[0]?.message ?? record.message}`);
  const after = bench === "plain" ? belongings(rig.chip) : {};
  for (const name in before) if (before[name] !== after[name]) problems.push(`The ${name} was not put back.`);
  return { ...trial, chip: `${chip.part.id}, ${chip.pageSize}, ${profile}`, counts: countStatuses(cases), problems };
}

serveJobs(runOddTrial);
