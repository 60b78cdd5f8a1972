/** Runs inside Jest's sandbox, and declares one test for each case. */
import type { Global } from "@jest/types";
import type { JestSuite } from "./handover";

/** Every wait has a limit of its own, and a test that Jest gave up on would go on driving the chip. */
const NO_TIMEOUT_MS = 2 ** 31 - 1;

const { describe, test, conformanceSuites } = globalThis as unknown as Global.TestFrameworkGlobals & {
  conformanceSuites: JestSuite[];
};

for (const suite of conformanceSuites) {
  describe(suite.name, () => {
    for (const { name, run } of suite.tests) {
      const body = async (): Promise<void> => {
        const { status, message, hexDiff = "", frames = [] } = await run();
        if (status === "failed" || status === "error") throw new Error([message, hexDiff, ...frames].join("\n"));
      };
      test(name, body, NO_TIMEOUT_MS);
    }
  });
}
