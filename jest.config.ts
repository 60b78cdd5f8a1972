/** @jest-config-loader esbuild-register */
import type { Config } from "jest";
import { availableParallelism } from "node:os";
import { join } from "node:path";

const transform: Config["transform"] = {
  "\\.ts$": ["@swc/jest", { jsc: { target: "es2022", transform: { useDefineForClassFields: false } } }],
};
const shared: Config = { transform, modulePathIgnorePatterns: ["<rootDir>/dist/", "<rootDir>/at45-results/"] };

const config: Config = {
  testTimeout: 300_000,
  // Many tests wait for an emulated chip in real time, so Jest need not keep a core free.
  maxWorkers: Math.min(availableParallelism(), 8),
  projects: [
    { ...shared, displayName: "tests", testMatch: ["<rootDir>/tests/**/*.test.ts"] },
    {
      ...shared,
      displayName: "conformance",
      testMatch: ["<rootDir>/suites/cases/*.ts"],
      testEnvironment: "<rootDir>/suites/jest/environment.ts",
      testEnvironmentOptions: { resultsDir: join(__dirname, "at45-results", "jest") },
      globalSetup: "<rootDir>/suites/jest/clear-results.ts",
      setupFilesAfterEnv: ["<rootDir>/suites/jest/conformance.ts"],
    },
  ],
};

export default config;
