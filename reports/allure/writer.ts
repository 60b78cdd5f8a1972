import type { TestResult } from "allure-js-commons";
import { FileSystemWriter } from "allure-js-commons/sdk/reporter";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** Allure's own writer flushes each result to the disk. Ours derive from the record, so thousands of flushes buy nothing. */
export class ResultsWriter extends FileSystemWriter {
  constructor(private readonly folder: string) {
    super({ resultsDir: folder });
    mkdirSync(folder, { recursive: true });
  }

  override writeResult(result: TestResult): void {
    writeFileSync(join(this.folder, `${result.uuid}-result.json`), JSON.stringify(result));
  }
}

/** The names that Allure gives its files. Nothing else in a results folder is ours to remove. */
export const isAllureFile = (name: string): boolean =>
  /^([0-9a-f-]{36}-(result|container|attachment|globals)\.\w+|environment\.properties|categories\.json|\.allure-write-.*)$/.test(
    name,
  );
