/** The main job: a run under Jest, with its record and reports left in a folder. */
import { buildAllureHtml } from "../reports/allure/html";
import { writeAllureOverview } from "../reports/allure/overview";
import type { RunRecord } from "../reports/record";
import { runUnderJest } from "./jest/launch";
import type { RunOptions } from "./runner/options";
import { OutputFolder } from "./runner/output-folder";
import { Run } from "./runner/run";

export interface RunOutputs {
  record: RunRecord;
  folder: OutputFolder;
}

/** How stale the record of a killed run can be. */
const SAVE_EVERY_MS = 2000;

export async function runToFolder(options: RunOptions, out?: string): Promise<RunOutputs> {
  const folder = OutputFolder.choose(out);
  let savedAtMs: number | undefined;
  const onRecord: RunOptions["onRecord"] = (record, latest) => {
    options.onRecord?.(record, latest);
    // The emulator is over in seconds and leaves no chip behind, so its record is saved only at the ends.
    if (savedAtMs === undefined || record.rig.kind === "emulator") return;
    if (latest && Date.now() - savedAtMs < SAVE_EVERY_MS) return;
    folder.writeRecord(record);
    savedAtMs = Date.now();
  };
  const run = await Run.start({ ...options, backupFolder: folder.path, onRecord });
  try {
    folder.open(run.record);
    savedAtMs = Date.now();
    await runUnderJest(run, folder.allureResults);
  } finally {
    savedAtMs = undefined;
    await run.finish();
  }
  const { record } = run;
  folder.writeRecord(record);
  folder.writeJunit(record);
  writeAllureOverview(record, folder.allureResults);
  return { record, folder };
}

export function buildReport({ record, folder }: RunOutputs): Promise<string> {
  return buildAllureHtml(
    folder.allureResults,
    folder.report,
    `AT45 conformance${record.rig.emulated ? " (emulated)" : ""}`,
  );
}
