import type { Command } from "commander";
import { volts, wholeNumber } from "../arguments";
import { examples, printJson } from "../output";

interface Flags {
  supply?: number;
  cycles?: number;
  html?: string;
  check?: boolean;
  all?: boolean;
  json?: boolean;
}

export function addCompare(program: Command): void {
  program
    .command("compare")
    .description("show what changes from A to B: two specs, two runs or two lots")
    .argument("<a>", "what you have: a part, an ordering code, a spec file, a run's folder or a lot's folder")
    .argument("<b>", "what may replace it, of the same kind")
    .option("--supply <volts>", "for specs: the supply that selects the limits (default: 3.3)", volts)
    .option("--cycles <n>", "for specs: program/erase cycles so far (default: end of life)", wholeNumber(0, 1e9))
    .option("--html <file>", "also write a page with plots")
    .option("--check", "exit with 1 if B breaks something or fails more than A")
    .option("--all", "also list the cases that only one side has")
    .option("--json", "print JSON")
    .addHelpText(
      "after",
      examples("at45 compare at45db041d-h at45db041d-l", "at45 compare lots/R17 lots/R18 --html R17-R18.html"),
    )
    .action(async (a: string, b: string, { supply, cycles, html, check, all = false, json }: Flags) => {
      const { checkExitCode, compare } = await import("../../reports/compare/compare");
      const { writeComparisonPage } = await import("../../reports/compare/page");
      const { comparisonText } = await import("../compare-text");

      const compared = compare(a, b, { vcc: supply, cycles });
      if (html !== undefined) writeComparisonPage(html, compared);
      if (json) printJson(compared.comparison);
      else console.log(comparisonText(compared.comparison, all));
      if (html !== undefined) console.error(`Page: ${html}`);
      if (check) process.exitCode = checkExitCode(compared.comparison);
    });
}
