/** @jest-config-loader esbuild-register */
import type { Config } from "jest";

const transform: Config["transform"] = {
  "\\.ts$": ["@swc/jest", { jsc: { target: "es2022", transform: { useDefineForClassFields: false } } }],
};
const shared: Config = { transform, modulePathIgnorePatterns: ["<rootDir>/dist/", "<rootDir>/at45-results/"] };

const config: Config = {
  testTimeout: 300_000,
  projects: [{ ...shared, displayName: "tests", testMatch: ["<rootDir>/tests/**/*.test.ts"] }],
};

export default config;
