/** The worker of `npm run mutation`: one run of the suite on one chip. */
import type { CaseRecord, Profile, Verdict } from "../../reports/record";
import { Random } from "../../rigs/random";
import { findShipped } from "../../specs/catalogue";
import { Part } from "../../specs/part";
import { emulatorRig, runOn, type Bench } from "./bench";
import { defectsOf } from "./defects";
import { USB_LINK } from "./plain-rig";
import { serveJobs } from "./pool";

export interface Trial {
  part: string;
  pageSize: number;
  bench: Bench;
  profile: Profile;
  seed: number;
  /** Without one, the chip is good: a control. */
  defect?: string;
  only?: string[];
}

export interface Outcome {
  verdict: Verdict;
  message?: string;
  /** Every case of a control; of a bad chip, those that found something wrong. */
  cases: Pick<CaseRecord, "id" | "status" | "requirements" | "message">[];
}

async function runTrial({ part: id, pageSize, bench, defect: name, ...run }: Trial): Promise<Outcome> {
  const { spec } = findShipped(id);
  const defect = defectsOf(new Part(spec)).find((candidate) => candidate.name === name);
  const built = structuredClone(spec);
  const isMutant = defect && "change" in defect;
  if (isMutant) defect.change(built);
  const part = new Part(built);
  const format = new Part(spec).geometries.findIndex((geometry) => geometry.pageSize === pageSize);
  // A blank chip hides stray erases, and a used one tries the backup.
  const image = new Random(run.seed, `contents ${name}`).chance() ? "random" : undefined;
  const rig = emulatorRig({ part, pageSize: part.geometries[format].pageSize, seed: run.seed, image });
  if (defect && !isMutant) defect.inject(rig.chip.die);

  const record = await runOn(rig, bench === "plain" ? USB_LINK : undefined, { ...run, parts: [id] });
  const [target] = record.targets;
  const cases = (target?.cases ?? [])
    .filter(({ status }) => !defect || ["failed", "error"].includes(status))
    .map(({ id, status, requirements, message }) => ({ id, status, requirements, message }));
  return { verdict: record.verdict, message: target?.message ?? record.message, cases };
}

serveJobs(runTrial);
