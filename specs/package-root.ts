import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** The folder with package.json, whether this file runs from its source or from dist/. */
export const packageRoot = existsSync(join(__dirname, "..", "package.json"))
  ? join(__dirname, "..")
  : join(__dirname, "..", "..");

export const { version: programVersion } = JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8")) as {
  version: string;
};
