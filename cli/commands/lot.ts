import { hostname } from "node:os";
import { InvalidArgumentError, Option, type Command } from "commander";
import type { LotPlan } from "../../reports/lot/plan";
import type { ReportOptions } from "../../reports/lot/write-report";
import { InputError } from "../../specs/input/input-error";
import { listOf, permissions, wholeNumber } from "../arguments";
import { examples, printJson } from "../output";

const DEFAULT_COVERAGE = 50;
const DECISIONS = "\n\nExit codes: 0 accept, 1 reject, 2 bad input, 3 incomplete.";

function percentage(text: string): number {
  if (/^(\d+\.?\d*|\.\d+) ?%?$/.test(text) && parseFloat(text) <= 100) return parseFloat(text);
  throw new InvalidArgumentError("Give a percentage, such as 0.65.");
}

export function addLot(program: Command): void {
  const lot = program
    .command("lot")
    .description("qualify a lot: plan the sample, test it and report")
    .addHelpText("after", examples("at45 lot plan --size 2000 --aql 1.0", "at45 lot run plan.json --out reel-17"));
  lot
    .command("plan")
    .description("work out the sample size, the accept number and the risks, and write a plan file")
    .requiredOption("--size <n>", "how many chips the lot has", wholeNumber(1, 100_000_000))
    .addOption(new Option("--aql <percent>", "acceptance quality limit").argParser(percentage).conflicts("ltpd"))
    .option("--ltpd <percent>", "lot tolerance percent defective, with no failure allowed", percentage)
    .option("--json", "print JSON")
    .optionsGroup("Plan file:")
    .option("--out <file>", "write a plan file; needs --part and --lot")
    .option("--part <id>", "ordering code, part or spec file")
    .option("--lot <name>", "the lot's name or number")
    .option("--supplier <name>", "who delivered it")
    .option("--date-code <yyww>", "as marked on the chips")
    .option("--page-size <bytes>", "as ordered (default: that of the ordering code)", wholeNumber(1, 1 << 16))
    .addOption(
      new Option("--profile <name>", "how much to test (default: standard)").choices(["quick", "standard", "full"]),
    )
    .option("--allow <list>", "write, irreversible and errata, as for at45 run", permissions)
    .option("--coverage <percent>", `requirements to settle on every unit (default: ${DEFAULT_COVERAGE})`, percentage)
    .option("--rig <rig>", "a link or a rig file; repeat for more (default: emulator)", listOf)
    .option("--units <csv>", "a list of the units to test")
    .option("--used", "the chips were not sold as new: no intake checks")
    .addHelpText(
      "after",
      examples(
        "at45 lot plan --size 2000 --aql 1.0",
        "at45 lot plan --size 2000 --ltpd 5 --out plan.json --part AT45DB041E-SHN-T --lot R17 --rig serprog:COM3 --allow write",
      ),
    )
    .action(plan);
  lot
    .command("run")
    .description("test unit after unit, then report; the same command resumes")
    .argument("<plan>", "a plan file")
    .requiredOption("--out <dir>", "the lot folder")
    .option(
      "--count <n>",
      "stop when the folder has this many units (default: the list, or the sample)",
      wholeNumber(0, 10_000),
    )
    .option("--retest <unit>", "test a unit again; repeat for more", listOf)
    .option("--station <name>", "what the reports call this station (default: the host's name)")
    .option("--no-allure", "leave out the Allure report")
    .option("--json", "print JSON")
    .addHelpText("after", examples("at45 lot run plan.json --out reel-17") + DECISIONS)
    .action(run);
  lot
    .command("report")
    .description("merge lot folders and decide: accept, reject or incomplete")
    .argument("<dir...>", "lot folders, from one station or several")
    .option("--out <dir>", "where the report goes (default: report/ in the first folder)")
    .option("--plan <file>", "take the waivers from this plan")
    .option("--no-allure", "leave out the Allure report")
    .option("--json", "print JSON")
    .addHelpText("after", examples("at45 lot report bench-a bench-b --out reel-17-report") + DECISIONS)
    .action(report);
}

interface PlanFlags extends Partial<
  Pick<LotPlan, "part" | "lot" | "supplier" | "dateCode" | "pageSize" | "profile" | "allow" | "units">
> {
  size: number;
  aql?: number;
  ltpd?: number;
  json?: boolean;
  out?: string;
  coverage?: number;
  rig?: string[];
  used?: boolean;
}

async function plan({ size, aql, ltpd, json, out, ...flags }: PlanFlags): Promise<void> {
  const { risksOf, samplingPlan } = await import("../../reports/lot/sampling");
  const terms = { size, sampling: { aql, ltpd } };
  const sampling = samplingPlan(terms, aql !== undefined ? "--aql" : ltpd !== undefined ? "--ltpd" : "--aql or --ltpd");
  const risks = risksOf(terms, sampling);
  if (out !== undefined) {
    const { writePlan } = await import("../../suites/lot/write-plan");
    const { part, lot, supplier, dateCode, pageSize, units, used, rig = ["emulator"] } = flags;
    const { profile = "standard", allow = [], coverage = DEFAULT_COVERAGE } = flags;
    if (part === undefined || lot === undefined) throw new InputError("A plan file needs --part and --lot.");
    const what = { part, lot, supplier, dateCode, pageSize, soldAsNew: !used, ...terms };
    writePlan(out, {
      formatVersion: 1,
      ...what,
      profile,
      allow,
      requiredCoverage: coverage,
      waivers: [],
      rigs: rig,
      units,
    });
    console.error(`Wrote ${out}`);
  } else if (Object.keys(flags).length > 0) {
    throw new InputError("Those options describe a plan file. Say where to write it with --out FILE.");
  }
  if (json) return printJson({ size, aql, ltpd, ...sampling, reject: sampling.accept + 1, ...risks });
  const { describeSampling } = await import("../lot-output");
  console.log(describeSampling(size, sampling, risks));
}

interface RunFlags {
  out: string;
  count?: number;
  retest?: string[];
  station?: string;
  allure: boolean;
  json?: boolean;
}

async function run(file: string, { out, count, retest, station = hostname(), allure, json }: RunFlags): Promise<void> {
  const { loadPlan } = await import("../../suites/lot/load-plan");
  const { runLot } = await import("../../suites/lot/run-lot");
  const { untilInterrupted } = await import("../interrupt");
  const { TerminalOperator } = await import("../operator");
  const loaded = loadPlan(file);
  const operator = new TerminalOperator();
  const interrupted = await untilInterrupted(
    () => operator.tell("Stopping once every chip has been put back. The same command resumes."),
    async (signal) => {
      await runLot(loaded, { folder: out, station, count, retest, operator, signal }).finally(() => operator.close());
      return signal.aborted;
    },
  );
  await report([out], { allure: allure && !interrupted, json });
}

async function report(folders: string[], { json, ...options }: ReportOptions & { json?: boolean }): Promise<void> {
  const { DECISION_EXIT_CODES, writeLotReport } = await import("../../reports/lot/write-report");
  const { describeLot } = await import("../lot-output");
  const { summary, page } = await writeLotReport(folders, options);
  if (json) printJson(summary);
  else console.log(describeLot(summary, page));
  process.exitCode = DECISION_EXIT_CODES[summary.decision];
}
