import type { Command } from "commander";
import type { Permission } from "../../rigs/guard";
import type { ChannelChoices } from "../../rigs/trace/capture/channels";
import { permissions, volts, wholeNumber } from "../arguments";
import { examples, printJson } from "../output";

interface Flags extends ChannelChoices {
  part: string;
  pageSize?: number;
  supply?: number;
  cycles?: number;
  dateCode?: string;
  allow?: Permission[];
  all?: boolean;
  json?: boolean;
}

export function addTrace(program: Command): void {
  program
    .command("trace")
    .description("check a logic-analyser recording against the datasheet, by replaying it on the emulator")
    .argument("<file>", "a sigrok session (.sr) or a Value Change Dump (.vcd)")
    .requiredOption("--part <id>", "part id, name, ordering code or spec file")
    .option("--page-size <bytes>", "page size at the start (default: learned)", wholeNumber(1, 1 << 16))
    .option("--supply <volts>", "supply voltage, which selects the limits (default: 3.3)", volts)
    .option("--cycles <n>", "program/erase cycles so far (default: end of life)", wholeNumber(0, 1e9))
    .option("--date-code <yyww>", "the chip's date code (default: under every erratum)")
    .option("--allow <list>", "only warn of: irreversible (a permanent page size), errata", permissions)
    .option("--all", "list every frame, busy time and finding, not only the first")
    .option("--json", "print JSON")
    .optionsGroup("Channels, by name or number (default: found by their usual names):")
    .option("--cs <channel>", "chip select")
    .option("--sck <channel>", "clock")
    .option("--si <channel>", "data into the chip (MOSI)")
    .option("--so <channel>", "data out of the chip (MISO)")
    .option("--wp <channel>", 'WP or I/O2; "high" if it is tied high, "none" to leave it out')
    .option("--reset <channel>", 'RESET or I/O3, or "none"')
    .option("--ready <channel>", 'RDY/BUSY, or "none"')
    .option("--vcc <channel>", 'the supply, or "none"')
    .addHelpText(
      "after",
      examples(
        "at45 trace boot.sr --part at45db161e",
        "at45 trace boot.vcd --part at45db041d --cs D3 --sck D0 --si D1 --so D2",
      ),
    )
    .action(trace);
}

async function trace(file: string, flags: Flags): Promise<void> {
  const { EXIT_CODES } = await import("../../reports/verdict");
  const { analyseTrace } = await import("../../rigs/trace/analyse");
  const { loadSpec } = await import("../../specs/load");
  const { Part } = await import("../../specs/part");
  const { traceText } = await import("../trace-text");

  const { part: name, pageSize, supply, cycles, dateCode, allow, all = false, json, ...channels } = flags;
  const { spec, orderingCode } = loadSpec(name);
  const part = new Part(spec, { orderingCode, vcc: supply, cycles, dateCode });
  const report = await analyseTrace(file, { part, pageSize, channels, allow });
  if (json) printJson(report);
  else console.log(traceText(report, part, all));
  process.exitCode = EXIT_CODES[report.verdict];
}
