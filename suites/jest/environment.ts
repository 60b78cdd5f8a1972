/**
 * Jest's view of a run. The run itself lives out here, beyond the sandbox, where typed arrays and timers are at full
 * speed and a serial port stays open.
 */
import type { EnvironmentContext, JestEnvironmentConfig } from "@jest/environment";
import type { Circus } from "@jest/types";
import AllureEnvironment from "allure-jest/node";
import type { ReporterRuntime } from "allure-js-commons/sdk/reporter";
import { parse } from "node:path";
import { allureFields } from "../../reports/allure/case-result";
import { ResultsWriter } from "../../reports/allure/writer";
import type { CaseRecord, TargetRecord } from "../../reports/record";
import { targetName } from "../../reports/wording";
import { Run } from "../runner/run";
import { handover, type JestSuite } from "./handover";

/** What allure-jest keeps but does not declare. */
interface AllureInternals {
  runtime: ReporterRuntime;
  runContext: { executables: string[] };
}

export default class ConformanceEnvironment extends AllureEnvironment {
  private readonly topic: string;
  private ownRun?: Run;
  private latest?: { target: TargetRecord; result: CaseRecord };

  constructor(config: JestEnvironmentConfig, context: EnvironmentContext) {
    super(config, context);
    this.topic = parse(context.testPath).name;
    this.allure.runtime.writer = new ResultsWriter(String(config.projectConfig.testEnvironmentOptions.resultsDir));
  }

  /** `at45 run` hands its run over whole. Under plain `jest`, each file of cases gets its own run on the emulator. */
  override async setup(): Promise<void> {
    await super.setup();
    const run =
      handover.run ??
      (this.ownRun = await Run.start({
        parts: [],
        rig: { link: "emulator" },
        profile: "standard",
        allow: [],
        seed: 1,
      }));
    const suites: JestSuite[] = run.targets.map((target) => ({
      name: targetName(target.record),
      tests: target.cases
        .map(({ id, title, topic }, index) => ({ name: `${id}: ${title}`, topic, index }))
        .filter(({ topic }) => !this.ownRun || topic === this.topic)
        .map(({ name, index }) => ({
          name,
          run: async () => (this.latest = { target: target.record, result: await run.runCase(target, index) }).result,
        })),
    }));
    this.global.conformanceSuites = suites.filter(({ tests }) => tests.length > 0);
  }

  handleTestEvent(event: Circus.Event): void {
    if (event.name !== "test_done" || !this.latest) return;
    const { target, result } = this.latest;
    this.latest = undefined;
    // Whether a case can run is known only when it is tried, and Jest has no way to say so from inside a test.
    if (result.status !== "passed" && event.test.errors.length === 0) event.test.status = "skip";
    const uuid = this.allure.runContext.executables.at(-1);
    if (uuid) this.allure.runtime.updateTest(uuid, (shown) => void Object.assign(shown, allureFields(target, result)));
  }

  override async teardown(): Promise<void> {
    await this.ownRun?.finish();
    await super.teardown();
  }

  private get allure(): AllureInternals {
    return this as unknown as AllureInternals;
  }
}
