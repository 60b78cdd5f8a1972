/** Times `at45 compare`, with its page, on pairs of lots of growing size. */
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { lotFileIn, runFolderIn, type LotFile, type UnitFile } from "../../reports/lot/folder";
import { readRunRecord, type RunRecord } from "../../reports/record";
import { Random } from "../../rigs/random";
import { timeNode } from "./measure";

const SIZES = [100, 300, 1000];
const PART = "at45db041d-l";
const AT45 = join(__dirname, "../../cli/main.js");
const scratch = mkdtempSync(join(tmpdir(), "at45-bench-"));

/** Repeats one run as `size` chips, whose busy times spread by a tenth around `slower` times its own. */
function writeLot(record: RunRecord, size: number, slower: number): string {
  const folder = join(scratch, `lot-${size}-${slower}`);
  const random = new Random(size, folder);
  for (let number = 1; number <= size; number++) {
    const [label, run] = [String(number), runFolderIn(folder, number)];
    const factor = slower * (0.9 + 0.2 * random.fraction());
    const scaled = (key: string, value: unknown): unknown =>
      /^at(Least|Most)$/.test(key) ? Number(value) * factor : value;
    const names = { id: label, label, unitKey: label, serial: label, station: "bench", socket: "1" };
    const unit: UnitFile = { formatVersion: 1, ...names, listed: false, emulated: true, startedAt: record.startedAt };
    mkdirSync(run, { recursive: true });
    writeFileSync(join(run, "unit.json"), JSON.stringify(unit));
    writeFileSync(join(run, "run.json"), JSON.stringify(record, scaled));
  }
  const terms = { part: PART, lot: "bench", size, sampling: { aql: 1 }, requiredCoverage: 0 };
  const lot: LotFile = {
    formatVersion: 1,
    plan: { formatVersion: 1, ...terms, profile: "standard", allow: ["write"], rigs: ["emulator"] },
    device: {
      part: PART,
      name: PART,
      pages: 2048,
      pageSize: 264,
      sectors: [],
      hasSerial: true,
      lastPageMayBeWritten: false,
    },
  };
  writeFileSync(lotFileIn(folder), JSON.stringify(lot));
  return folder;
}

try {
  const out = join(scratch, "run");
  timeNode([AT45, "run", "--part", PART, "--page-size", "264", "--no-html", "--out", out], false);
  const record = readRunRecord(join(out, "run.json"));
  for (const size of SIZES) {
    const lots = [1, 1.1].map((slower) => writeLot(record, size, slower));
    const { seconds, megabytes } = timeNode([AT45, "compare", ...lots, "--html", join(scratch, "page.html")]);
    const units = `${size} units of ${record.targets[0].cases.length} cases`;
    console.log(`at45 compare, two lots of ${units}: ${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
