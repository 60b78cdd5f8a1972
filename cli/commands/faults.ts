import type { Command } from "commander";
import { examples, printJson, table } from "../output";

export function addFaults(program: Command): void {
  program
    .command("faults")
    .description("list the defects that --fault can give the emulator")
    .argument("[text]", "list only the names that hold this text")
    .option("--part <id>", "list only the defects that this part can have")
    .option("--json", "print JSON, with the parts and the requirements broken")
    .addHelpText(
      "after",
      examples("at45 faults wp/ --part at45db041d", "at45 run --part at45db041d --fault wp/ignored"),
    )
    .action(async (text: string | undefined, { part, json }: { part?: string; json?: boolean }) => {
      const { findFaults } = await import("../../rigs/faults/listing");
      const faults = findFaults(text, part);
      if (json) return printJson(faults);
      const rows = faults.map(({ name, description, needs = [], pageFormat }) => [
        name,
        [...needs, ...(pageFormat ? [`${pageFormat}-pages`] : [])].join(","),
        description,
      ]);
      console.log(table(["Fault", "Needs", "Defect"], rows));
    });
}
