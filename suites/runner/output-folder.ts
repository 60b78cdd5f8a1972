import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import writeFileAtomic from "write-file-atomic";
import { isAllureFile } from "../../reports/allure/writer";
import { junitXml } from "../../reports/junit";
import { readRunRecord, type RunRecord } from "../../reports/record";
import { refuseToReplaceBackup, settingsFileOf, readSettings } from "../../rigs/driver/backup-file";
import { InputError, withFile } from "../../specs/input/input-error";
import { BACKUP_FILE } from "./session";

const DEFAULT_PARENT = "at45-results";

/** Where a run's files go. It replaces an earlier run's, and nothing else. */
export class OutputFolder {
  readonly record: string;
  readonly junit: string;
  readonly allureResults: string;
  readonly report: string;

  private constructor(readonly path: string) {
    this.record = join(path, "run.json");
    this.junit = join(path, "junit.xml");
    this.allureResults = join(path, "allure-results");
    this.report = join(path, "report");
  }

  /** Checks that the folder may be used, and changes nothing yet. */
  static choose(path?: string): OutputFolder {
    const now = new Date().toISOString().replace(/:|\..*/g, "");
    const folder = new OutputFolder(path ?? join(DEFAULT_PARENT, `${now}-${process.pid}`));
    if (path === "") throw new InputError("--out needs the name of a folder.");
    if (existsSync(folder.path)) folder.refuseWhatIsNotOurs();
    return folder;
  }

  /** Clears an earlier run's outputs. Its backup stays until a new one replaces it. */
  open(record: RunRecord): void {
    withFile(this.path, () => {
      mkdirSync(this.allureResults, { recursive: true });
      for (const name of readdirSync(this.allureResults).filter(isAllureFile)) rmSync(join(this.allureResults, name));
      for (const file of [this.junit, join(this.report, "index.html")]) rmSync(file, { force: true });
    });
    this.writeRecord(record);
  }

  writeRecord(record: RunRecord): void {
    withFile(this.record, () => writeFileAtomic.sync(this.record, `${JSON.stringify(record, null, 1)}\n`));
  }

  writeJunit(record: RunRecord): void {
    withFile(this.junit, () => writeFileAtomic.sync(this.junit, junitXml(record)));
  }

  private refuseWhatIsNotOurs(): void {
    withFile(this.path, () => readdirSync(this.path));
    const backup = join(this.path, BACKUP_FILE);
    refuseToReplaceBackup(backup);
    const foreign = (file: string): InputError =>
      new InputError(`${file} was not written by an at45 run, and it will not be replaced. Choose another --out.`);
    const isOurs = (file: string, read: () => unknown): boolean => {
      try {
        return existsSync(file) && read() !== undefined;
      } catch {
        throw foreign(file);
      }
    };
    isOurs(settingsFileOf(backup), () => readSettings(backup));
    if (isOurs(this.record, () => readRunRecord(this.record))) return;
    const results = existsSync(this.allureResults)
      ? withFile(this.allureResults, () => readdirSync(this.allureResults))
      : [];
    const outputs = [
      this.junit,
      join(this.report, "index.html"),
      ...results.map((name) => join(this.allureResults, name)),
    ];
    const inTheWay = outputs.find(existsSync);
    if (inTheWay) throw foreign(inTheWay);
  }
}
