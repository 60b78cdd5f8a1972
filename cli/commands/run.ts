import { Option, type Command } from "commander";
import type { Profile, RunRecord } from "../../reports/record";
import type { Permission } from "../../rigs/guard";
import { listOf, permissions, wholeNumber } from "../arguments";
import { examples, printJson } from "../output";

interface Flags {
  part?: string[];
  rig: string;
  pageSize?: number;
  profile: Profile;
  allow?: Permission[];
  only?: string[];
  seed: number;
  dateCode?: string;
  grade?: string;
  cycles?: number;
  fault?: string[];
  out?: string;
  html: boolean;
  json?: boolean;
}

export function addRun(program: Command): void {
  program
    .command("run")
    .description("run the conformance cases, on the emulator or on a chip")
    .option("--part <id...>", "part id, name, ordering code or spec file (default: every spec, or the chip's own)")
    .option("--rig <rig>", "emulator, serprog:PORT, controller:PORT or a rig file", "emulator")
    .option("--page-size <bytes>", "only this page size (default: all on the emulator)", wholeNumber(1, 1 << 16))
    .addOption(
      new Option("--profile <name>", "how much to test").choices(["quick", "standard", "full"]).default("standard"),
    )
    .option("--allow <list>", "what may be done to a chip: write, irreversible, errata", permissions)
    .option("--only <glob>", 'only the cases whose id matches, such as "erase/*"; may be repeated', listOf)
    .option("--seed <n>", "seed of the test data", wholeNumber(0, 2 ** 32 - 1), 1)
    .option("--date-code <yyww>", "as marked on the chip (default: unknown, so under every erratum)")
    .option("--grade <name>", "voltage grade, if neither the ordering code nor the rig file gives it")
    .option("--cycles <n>", "program/erase cycles so far (default: end-of-life limits)", wholeNumber(0, 1e9))
    .option("--fault <name...>", 'give the emulator a defect from "at45 faults"')
    .option("--out <dir>", "folder for the results (default: a new one under at45-results)")
    .option("--no-html", "leave out the HTML report")
    .option("--json", "print the run record")
    .addHelpText(
      "after",
      examples(
        "at45 run --part at45db041d --profile quick",
        'at45 run --part at45db322f --only "suspend/*" --no-html',
        "at45 run --rig serprog:/dev/ttyACM0 --allow write",
      ),
    )
    .action(run);
}

async function run({ part = [], rig, allow = [], fault, out, html, json, ...flags }: Flags): Promise<void> {
  const { EXIT_CODES } = await import("../../reports/verdict");
  const { loadRigConfig } = await import("../../rigs/rig-file");
  const { messageOf } = await import("../../specs/input/input-error");
  const { buildReport, runToFolder } = await import("../../suites/run-to-folder");
  const { untilInterrupted } = await import("../interrupt");
  const { ProgressLine } = await import("../progress");
  const { lastLine, notices, runSummary } = await import("../run-summary");

  const progress = new ProgressLine();
  let done = 0;
  const onRecord = ({ targets }: RunRecord, latest?: unknown): void => {
    const total = targets.reduce((count, { cases }) => count + cases.length, 0);
    if (latest && done === 0)
      progress.say(`Running ${total} cases on ${[...new Set(targets.map((it) => it.part))].join(", ")}.`);
    if (latest) progress.report("Running the cases", ++done, total);
  };
  const config = loadRigConfig(rig);
  const onProgress = config.link === "emulator" ? undefined : progress.report;
  const options = { ...flags, parts: part, rig: config, rigName: rig, allow, faults: fault, onRecord, onProgress };
  let interrupted = false;
  const onInterrupt = (): void => {
    interrupted = true;
    progress.say("Stopping. If the chip was written, it is put back first: leave it connected.");
  };
  const outputs = await untilInterrupted(onInterrupt, (signal) => runToFolder({ ...options, signal }, out));
  const { record, folder } = outputs;
  process.exitCode = EXIT_CODES[record.verdict];
  progress.clear();
  if (!json) console.log(runSummary(record));
  for (const notice of notices(record)) console.error(notice);

  let place = `Results: ${folder.path}`;
  try {
    if (html && !interrupted) place = `Report: ${await buildReport(outputs)}`;
  } catch (error) {
    console.error(`The HTML report could not be built; the verdict stands. ${messageOf(error)}`);
  }
  if (json) printJson(record);
  (json ? console.error : console.log)(`${place}\n${lastLine(record)}`);
}
