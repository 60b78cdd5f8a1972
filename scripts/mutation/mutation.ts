/** Runs the suite on bad chips, and reports how many it fails. */
import { join } from "node:path";
import { Option } from "commander";
import { wholeNumber } from "../../cli/arguments";
import { examples, printJson } from "../../cli/output";
import { deriveSeed } from "../../rigs/random";
import { InputError } from "../../specs/input/input-error";
import { BENCHES, type Bench } from "./bench";
import { describeColumn, type Column } from "./column";
import { placeDefects, whyInvisible, type Placed } from "./defects";
import { partsNamed, script, start, type CommonFlags } from "./flags";
import { inWorkers } from "./pool";
import { judge, scoreOf } from "./score";
import { isMutant } from "./spec-mutants";
import type { Outcome, Trial } from "./trial";

interface Flags extends CommonFlags {
  only?: string[];
  bench?: Bench;
  oneIn: number;
  focused?: boolean;
}

const runTrials = (trials: Trial[], { workers }: Flags): Promise<Outcome[]> =>
  inWorkers(join(__dirname, "trial.js"), trials, workers);

/** A failure proves nothing unless the same run passes a good chip. */
async function runControls(trials: Trial[], flags: Flags): Promise<(trial: Trial) => Outcome> {
  const key = ({ part, pageSize, profile }: Trial): string => `${part} in ${pageSize}-byte pages, ${profile} profile`;
  const controls = [...new Map(trials.map((trial) => [key(trial), { ...trial, defect: undefined }])).values()];
  const outcomes = await runTrials(controls, flags);
  for (const [at, { verdict, message, cases }] of outcomes.entries()) {
    const wrong = cases.find(({ status }) => ["failed", "error"].includes(status));
    if (verdict === "passed" && !wrong) continue;
    throw new Error(`A good ${key(controls[at])}, did not pass: ${wrong ? `${wrong.id}: ${wrong.message}` : message}`);
  }
  return (trial) => outcomes[controls.findIndex((control) => key(control) === key(trial))];
}

async function measure(placed: Placed[], bench: Bench, flags: Flags): Promise<Column> {
  const invisible: Column["invisible"] = {};
  const visible = placed.filter(({ defect }) => {
    const why = whyInvisible(defect, bench);
    if (why) (invisible[why] ??= []).push(defect.name);
    return !why;
  });
  const trials = visible.map(({ defect, part, pageSize }): Trial => {
    const profile = defect.needs?.includes("full") ? "full" : "standard";
    return { part: part.id, pageSize, bench, profile, seed: flags.seed, defect: defect.name };
  });
  const controlOf = await runControls(trials, flags);
  for (const [at, trial] of flags.focused ? trials.entries() : []) {
    const { breaks } = visible[at].defect;
    const related = controlOf(trial).cases.filter(({ requirements }) => requirements.some((id) => breaks.includes(id)));
    trial.only = related.map(({ id }) => id);
  }
  const findings = (await runTrials(trials, flags)).map((outcome, at) =>
    judge(visible[at].defect, trials[at], outcome),
  );
  return {
    bench,
    named: scoreOf(findings.filter((it) => !isMutant(it.defect))),
    mutants: scoreOf(findings.filter((it) => isMutant(it.defect))),
    invisible,
  };
}

const program = script("mutation", "Runs the suite on bad chips, and reports how many it fails.")
  .option("--only <text...>", "try only the defects whose name holds one of these")
  .addOption(new Option("--bench <name>", "one bench instead of both").choices(Object.keys(BENCHES)))
  .option("--one-in <n>", "try a sample of the defects, drawn by the seed", wholeNumber(1, 1e4), 1)
  .option("--focused", "run only the cases that name a requirement that the defect breaks, until one fails")
  .addHelpText("after", examples("npm run mutation -- --part at45db041d --only erase/ wp/"));

start(program, async (flags: Flags) => {
  const placed = placeDefects(partsNamed(flags.part), flags.seed).filter(
    ({ defect: { name } }) =>
      (flags.only?.some((text) => name.includes(text)) ?? true) && deriveSeed(flags.seed + 1, name) % flags.oneIn === 0,
  );
  if (placed.length === 0) throw new InputError('No defect is left to try. "at45 faults" lists their names.');
  const columns: Column[] = [];
  for (const bench of flags.bench ? [flags.bench] : (Object.keys(BENCHES) as Bench[])) {
    columns.push(await measure(placed, bench, flags));
    if (!flags.json) console.log(describeColumn(columns[columns.length - 1]));
  }
  if (flags.json) printJson(columns);
  return columns.every(({ named, mutants }) => [named, mutants].every(({ tried, pointedAt }) => pointedAt === tried));
});
