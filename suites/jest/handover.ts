import type { CaseRecord } from "../../reports/record";
import type { Run } from "../runner/run";

/** What the environment gives the sandbox: one suite for each part and page size. */
export interface JestSuite {
  name: string;
  tests: { name: string; run(): Promise<CaseRecord> }[];
}

/** Jest loads the environment itself, in this process, so a run reaches it through this module. */
export const handover: { run?: Run } = {};
