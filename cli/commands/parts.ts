import type { Command } from "commander";
import { examples, printJson, table } from "../output";

export function addParts(program: Command): void {
  program
    .command("parts")
    .description("list the datasheets that ship as specs")
    .option("--json", "print JSON")
    .addHelpText("after", examples("at45 parts"))
    .action(async ({ json }: { json?: boolean }) => {
      const { shippedSpecs } = await import("../../specs/catalogue");
      const parts = shippedSpecs().map(({ id, name, datasheet, geometry, identity, commands }) => ({
        id,
        name,
        datasheet,
        pages: geometry.pages,
        pageSizes: [geometry.standard, geometry.binary].flatMap((format) => format?.bytes ?? []),
        jedecId: identity.jedecId,
        commands: Object.keys(commands).length,
      }));
      if (json) return printJson(parts);
      const rows = parts.map(({ id, datasheet, pages, pageSizes, jedecId, commands }) => [
        id,
        `${datasheet.vendor} ${datasheet.revision} (${datasheet.date})`,
        pages,
        pageSizes.join(", "),
        jedecId ?? "none",
        commands,
      ]);
      console.log(table(["Part", "Datasheet", "Pages", "Page sizes", "ID", "Commands"], rows));
    });
}
