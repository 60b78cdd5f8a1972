/** Runs the suite on odd good chips, and reports any that it fails or harms. */
import { join } from "node:path";
import { wholeNumber } from "../../cli/arguments";
import { examples, printJson, table } from "../../cli/output";
import { BENCHES, type Bench } from "./bench";
import { partsNamed, script, start, type CommonFlags } from "./flags";
import type { OddOutcome, OddTrial } from "./odd-trial";
import { inWorkers } from "./pool";

const program = script("variation", "Runs the suite on odd good chips, and reports any that it fails or harms.")
  .option("--seeds <n>", "how many chips to try on each bench", wholeNumber(1, 1e6), 1000)
  .addHelpText("after", examples("npm run variation -- --seed 417 --seeds 1"));

start(program, async ({ part, seed, seeds, workers, json }: CommonFlags & { seeds: number }) => {
  const parts = partsNamed(part).map(({ id }) => id);
  const benches = Object.keys(BENCHES) as Bench[];
  const trials = Array.from({ length: seeds }, (_, at) => benches.map((bench) => ({ parts, seed: seed + at, bench })));
  const outcomes = await inWorkers<OddTrial, OddOutcome>(join(__dirname, "odd-trial.js"), trials.flat(), workers);
  const columns = benches.map((bench) => {
    const own = outcomes.filter((outcome) => outcome.bench === bench);
    const total = (status: keyof OddOutcome["counts"]): number =>
      own.reduce((sum, { counts }) => sum + counts[status], 0);
    const wronged = own
      .filter(({ problems }) => problems.length > 0)
      .map(({ seed, chip, problems }) => ({ seed, chip, problems }));
    return {
      bench,
      chips: own.length,
      passed: total("passed"),
      inconclusive: total("inconclusive"),
      skipped: total("skipped"),
      wronged,
    };
  });
  if (json) printJson(columns);
  else {
    const rows = columns.map((it) => [
      BENCHES[it.bench],
      it.chips,
      it.wronged.length,
      it.passed,
      it.inconclusive,
      it.skipped,
    ]);
    console.log(table(["Bench", "Chips", "Failed or harmed", "Cases passed", "inconclusive", "skipped"], rows));
    for (const { bench, wronged } of columns) {
      for (const { seed, chip, problems } of wronged)
        console.log(`Seed ${seed}, ${bench} (${chip}): ${problems.slice(0, 3).join("\n  ")}`);
    }
  }
  return columns.every(({ wronged }) => wronged.length === 0);
});
