import type { Command } from "commander";
import { examples, printJson } from "../output";

export function addBackup(program: Command): void {
  program
    .command("backup")
    .description("copy a chip to a raw image, and its settings to a .json file beside it")
    .argument("<file>", "the image to write")
    .requiredOption("--rig <rig>", "serprog:PORT, controller:PORT or a rig file")
    .option("--part <id>", "the part that it should be (default: identify it)")
    .option("--json", "print JSON")
    .addHelpText("after", examples("at45 backup chip.bin --rig serprog:/dev/ttyACM0"))
    .action(async (file: string, { json, ...flags }: { rig: string; part?: string; json?: boolean }) => {
      const { settingsFileOf } = await import("../../rigs/driver/backup-file");
      const { backUp } = await import("../../rigs/open/backup-and-restore");
      const { ProgressLine } = await import("../progress");
      const progress = new ProgressLine();
      const settings = await backUp(file, { ...flags, onProgress: progress.report }).finally(() => progress.clear());
      if (json) return printJson(settings);
      console.log(
        `Read the ${settings.part} twice, in ${settings.pageSize}-byte pages: ${file} and ${settingsFileOf(file)}`,
      );
    });
}
