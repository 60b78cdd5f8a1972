import { Option, type Command } from "commander";
import { permissions } from "../arguments";
import { examples, printJson } from "../output";

export function addRestore(program: Command): void {
  program
    .command("restore")
    .description("write a raw image to a chip, and the settings in the .json file beside it if there is one")
    .argument("<file>", "the image to read")
    .requiredOption("--rig <rig>", "serprog:PORT, controller:PORT or a rig file")
    .option("--part <id>", "the part that it should be (default: identify it)")
    // Asking for a restore is leave to write, but a user who says so again is not refused.
    .addOption(new Option("--allow <list>").argParser(permissions).hideHelp())
    .option("--json", "print JSON")
    .addHelpText("after", examples("at45 restore results/backup.bin --rig serprog:/dev/ttyACM0"))
    .action(restore);
}

async function restore(
  file: string,
  { rig, part, json }: { rig: string; part?: string; json?: boolean },
): Promise<void> {
  const { EXIT_CODES } = await import("../../reports/verdict");
  const { restoreFile } = await import("../../rigs/open/backup-and-restore");
  const { untilInterrupted } = await import("../interrupt");
  const { ProgressLine } = await import("../progress");

  const progress = new ProgressLine();
  const outcome = await untilInterrupted(
    () => progress.say("The restore goes on, since stopping now would leave the chip half written."),
    () => restoreFile(file, { rig, part, onProgress: progress.report }).finally(() => progress.clear()),
  );
  const { problems, notes, withSettings } = outcome;
  process.exitCode = EXIT_CODES[problems.length > 0 ? "failed" : "passed"];
  if (json) return printJson(outcome);
  for (const note of notes) console.error(note);
  if (problems.length > 0)
    return console.log(
      `Could not put back ${problems.join(", or ")}. A locked sector, a low WP or a defect does that.`,
    );
  console.log(`The ${outcome.part} holds ${file}${withSettings ? " and its settings" : ""}, verified.`);
}
