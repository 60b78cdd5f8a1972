/** Makes every output of a lot in one folder. */
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import writeFileAtomic from "write-file-atomic";
import { InputError, withFile } from "../../specs/input/input-error";
import { buildAllureHtml } from "../allure/html";
import { writeLotAllureResults } from "./allure";
import { assess } from "./assess";
import { unitsCsv } from "./csv";
import { lotFileIn } from "./folder";
import { lotPage } from "./page";
import { readPlan } from "./plan";
import { readLot, refuseOtherTerms, refuseOtherWaivers, type Lot } from "./read-lot";
import { lotStdf } from "./stdf";
import type { LotSummary } from "./summary";

export const DECISION_EXIT_CODES = { accept: 0, reject: 1, incomplete: 3 } as const;

export interface ReportOptions {
  /** By default `report` in the first folder. */
  out?: string;
  /** A plan file whose waivers replace those that the folders were tested under. */
  plan?: string;
  allure: boolean;
}

function refuseOtherFiles(out: string): void {
  const summary = join(out, "summary.json");
  if (existsSync(summary) && /^\{\s*"formatVersion": \d+,\s*"decision"/.test(readFileSync(summary, "utf8"))) return;
  const other = readdirSync(out).find((name) => !/^summary\.json\.\d+$/.test(name));
  if (other) throw new InputError(`${out} holds other files, such as ${other}. Name a new or empty folder with --out.`);
}

function withWaiversOf(lot: Lot, file: string): Lot {
  const plan = readPlan(file);
  refuseOtherTerms({ ...lot, plan }, file, lot, lotFileIn(lot.folders[0]));
  return { ...lot, plan: { ...lot.plan, waivers: plan.waivers } };
}

/** Returns the summary and the path of the page. */
export async function writeLotReport(
  folders: string[],
  { out = join(folders[0], "report"), plan, allure }: ReportOptions,
): Promise<{ summary: LotSummary; page: string }> {
  const lot = readLot(folders);
  if (plan === undefined) refuseOtherWaivers(folders);
  const assessment = assess(plan === undefined ? lot : withWaiversOf(lot, plan));
  const links = {
    CSV: "units.csv",
    STDF: "lot.stdf",
    JSON: "summary.json",
    ...(allure && { Allure: "allure/index.html" }),
  };
  const files = {
    "summary.json": `${JSON.stringify(assessment.summary, null, 2)}\n`,
    "index.html": lotPage(assessment, links),
    "units.csv": unitsCsv(assessment),
    "lot.stdf": lotStdf(assessment),
  };
  const [results, allureFolder] = [join(out, "allure-results"), join(out, "allure")];
  withFile(out, () => {
    mkdirSync(out, { recursive: true });
    refuseOtherFiles(out);
    for (const stale of [results, allureFolder]) rmSync(stale, { recursive: true, force: true });
  });
  for (const [name, content] of Object.entries(files)) {
    withFile(join(out, name), () => writeFileAtomic.sync(join(out, name), content));
  }
  if (allure) {
    withFile(results, () => writeLotAllureResults(assessment, results));
    await buildAllureHtml(results, allureFolder, `${lot.emulated ? "EMULATED lot" : "Lot"} ${lot.plan.lot}`);
  }
  return { summary: assessment.summary, page: join(out, "index.html") };
}
