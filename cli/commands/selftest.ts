import type { Command } from "commander";
import { EXIT_CODES } from "../../reports/verdict";
import { colour, examples, printJson, table } from "../output";

export function addSelftest(program: Command): void {
  program
    .command("selftest")
    .description("check the wiring of a rig controller; it resets the chips and cycles their power, but writes nothing")
    .requiredOption("--rig <rig>", "controller:PORT, or a rig file")
    .option("--json", "print JSON")
    .addHelpText("after", examples("at45 selftest --rig controller:/dev/ttyUSB0", "at45 selftest --rig ./bench.json"))
    .action(async ({ rig, json }: { rig: string; json?: boolean }) => {
      const { loadRigConfig } = await import("../../rigs/rig-file");
      const { selfTest } = await import("../../rigs/controller/self-test");
      const outcome = await selfTest(loadRigConfig(rig));
      process.exitCode = EXIT_CODES[outcome.passed ? "passed" : "no-verdict"];
      if (json) return printJson(outcome);
      const rows = outcome.checks.map(({ name, status, message }) => [name, status, message]);
      console.log(table(["Check", "Result", "Detail"], rows));
      console.log(outcome.passed ? colour.green("\nNo fault found.") : colour.red("\nThe self-test found a fault."));
    });
}
