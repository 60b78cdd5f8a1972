import type { Command } from "commander";
import { examples, printJson } from "../output";

export function addIdentify(program: Command): void {
  program
    .command("identify")
    .description("say which chip is on a rig, and what state it is in; nothing is written")
    .requiredOption("--rig <rig>", "serprog:PORT, controller:PORT or a rig file")
    .option("--part <id>", "the part that it should be")
    .option("--json", "print JSON")
    .addHelpText("after", examples("at45 identify --rig serprog:/dev/ttyACM0"))
    .action(identify);
}

async function identify({ json, ...flags }: { rig: string; part?: string; json?: boolean }): Promise<void> {
  const { readRegisters } = await import("../../rigs/driver/snapshot");
  const { withChip } = await import("../../rigs/open/with-chip");
  const { describeAnswers, describeRegisters } = await import("../../suites/runner/chip-record");
  const { ProgressLine } = await import("../progress");

  const progress = new ProgressLine();
  const chip = await withChip({ ...flags, allow: [], onProgress: progress.report }, async (found) => ({
    name: found.part.spec.name,
    part: found.part.id,
    specs: found.fitting.map(({ id }) => id),
    pages: found.geometry.pages,
    pageSize: found.geometry.pageSize,
    ...describeAnswers(found.probe),
    ...describeRegisters(await readRegisters(found.driver), found.geometry),
    rig: found.rig.identity,
  }));
  progress.clear();
  if (json) return printJson(chip);
  const list = (sectors?: string[]): string | undefined => sectors && (sectors.join(", ") || "none");
  const facts = {
    Part: `${chip.name} (${chip.specs.join(" or ")})`,
    Array: `${chip.pages} pages of ${chip.pageSize} bytes`,
    ID: chip.id || "none",
    Status: chip.status,
    Protection:
      chip.protectedSectors &&
      `${chip.protectionEnabled ? "on" : "off"}; marked sectors: ${list(chip.protectedSectors)}`,
    Locked: list(chip.lockedSectors),
    Serial: chip.serial?.replaceAll(" ", ""),
    Rig: `${chip.rig.name}${chip.rig.emulated ? " (emulated chip)" : ""}`,
  };
  for (const [name, value] of Object.entries(facts)) if (value) console.log(`${name.padEnd(12)}${value}`);
}
