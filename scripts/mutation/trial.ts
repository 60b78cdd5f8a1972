/** The worker of `npm run mutation`: one run of the suite on one chip. */
import type { CaseRecord, Profile, RunRecord, Verdict } from "../../reports/record";
import { injectFaults } from "../../rigs/faults";
import { Random } from "../../rigs/random";
import { findShipped } from "../../specs/catalogue";
import { Part } from "../../specs/part";
import { runWithoutJest } from "../../suites/runner/run";
import { emulatorRig, runOn, type Bench } from "./bench";
import { USB_LINK } from "./plain-rig";
import { serveJobs } from "./pool";
import { isMutant, mutantsOf } from "./spec-mutants";

export interface Trial {
  part: string;
  pageSize: number;
  bench: Bench;
  profile: Profile;
  seed: number;
  /** Without one, the chip is good: a control. */
  defect?: string;
  /** Cases that all point at the defect, so the first that fails ends the run. */
  only?: string[];
}

export interface Outcome {
  verdict: Verdict;
  message?: string;
  /** Every case of a control; of a bad chip, those that found something wrong. */
  cases: Pick<CaseRecord, "id" | "status" | "requirements" | "message">[];
}

function runOnChip({ part: id, pageSize, bench, defect: name, ...options }: Trial): Promise<RunRecord> {
  const caught = new AbortController();
  const onRecord = (_: RunRecord, latest?: CaseRecord): void => {
    if (options.only && latest?.status === "failed") caught.abort();
  };
  const run = { ...options, parts: [id], signal: caught.signal, onRecord };
  // A blank chip hides stray erases, and a used one tries the backup.
  const image = new Random(run.seed, `contents ${name}`).chance() ? "random" : undefined;
  const faults = name === undefined || isMutant(name) ? [] : [name];
  if (bench === "ideal" && !isMutant(name)) {
    return runWithoutJest({
      ...run,
      rig: { link: "emulator" },
      allow: ["errata"],
      pageSize,
      faults,
      emulator: { image },
    });
  }
  const truth = new Part(findShipped(id).spec);
  const spec = structuredClone(truth.spec);
  mutantsOf(truth)
    .find((mutant) => mutant.name === name)
    ?.change(spec);
  const part = new Part(spec);
  const format = truth.geometries.indexOf(truth.geometry(pageSize));
  const rig = emulatorRig({ part, pageSize: part.geometries[format].pageSize, seed: run.seed, image });
  injectFaults(rig.chip, faults);
  return runOn(rig, bench === "plain" ? USB_LINK : undefined, run);
}

async function runTrial(trial: Trial): Promise<Outcome> {
  const record = await runOnChip(trial);
  const [target] = record.targets;
  const cases = (target?.cases ?? [])
    .filter(({ status }) => !trial.defect || ["failed", "error"].includes(status))
    .map(({ id, status, requirements, message }) => ({ id, status, requirements, message }));
  return { verdict: record.verdict, message: target?.message ?? record.message, cases };
}

serveJobs(runTrial);
