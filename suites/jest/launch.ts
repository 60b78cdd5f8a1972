import { runCLI } from "jest";
import { resolve } from "node:path";
import type { Run } from "../runner/run";
import { handover } from "./handover";

/** Runs every case of `run` under Jest, in this process, leaving their Allure results in a folder. */
export async function runUnderJest(run: Run, resultsDir: string): Promise<void> {
  if (run.targets.length === 0) return;
  const config = {
    rootDir: __dirname,
    testRegex: "conformance\\.js$",
    testEnvironment: require.resolve("./environment"),
    testEnvironmentOptions: { resultsDir: resolve(resultsDir) },
    // Once installed, these files are inside node_modules, where Jest does not look by default.
    haste: { retainAllFiles: true },
    testPathIgnorePatterns: [],
    transform: {},
  };
  const flags = { $0: "at45", _: [], config: JSON.stringify(config), runInBand: true, reporters: [], watchman: false };
  handover.run = run;
  try {
    const { results } = await runCLI(flags, [__dirname]);
    const [broken] = results.testResults.flatMap(({ testExecError }) => testExecError ?? []);
    if (broken || results.numTotalTests === 0)
      throw new Error(`Jest could not run the cases. ${broken?.message ?? ""}`);
  } finally {
    handover.run = undefined;
  }
}
