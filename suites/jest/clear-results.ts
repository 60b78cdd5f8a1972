import type { Config } from "@jest/types";
import { rmSync } from "node:fs";

/** Jest's global set-up in a checkout: Allure would mix this run's results with the last one's. */
export default function clearResults(_: Config.GlobalConfig, project: Config.ProjectConfig): void {
  rmSync(String(project.testEnvironmentOptions.resultsDir), { recursive: true, force: true });
}
