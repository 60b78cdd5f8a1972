/** Works out what the two arguments are, and compares them. */
import { existsSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { NamedSpec } from "../../specs/catalogue";
import { InputError } from "../../specs/input/input-error";
import { readJson } from "../../specs/input/json-file";
import { MEBIBYTE } from "../../specs/input/text-file";
import { isSpecFile, loadSpec } from "../../specs/load";
import { Part } from "../../specs/part";
import { isLotFolder } from "../lot/folder";
import { EXIT_CODES } from "../verdict";
import type { Compared, Comparison } from "./comparison";
import { compareLots, compareRuns } from "./results/compare-results";
import { compareSpecs } from "./specs/compare-specs";

export interface CompareOptions {
  /** The conditions under which the limits of specs are compared. */
  vcc?: number;
  cycles?: number;
}

type Subject = { kind: "spec"; named: NamedSpec } | { kind: "run"; file: string } | { kind: "lot"; folders: string[] };

function identify(name: string): Subject {
  const folders = name.split(",");
  if (!existsSync(name) && folders.length > 1) return { kind: "lot", folders };
  if (!existsSync(name)) return specNamed(name, `${name}: no such file or folder`);
  if (statSync(name).isDirectory()) {
    if (isLotFolder(name)) return { kind: "lot", folders: [name] };
    if (existsSync(join(name, "run.json"))) return { kind: "run", file: join(name, "run.json") };
    return specNamed(name, `${name}: this folder holds neither a run.json nor a lot.json`);
  }
  const value = Object(readJson(name, 64 * MEBIBYTE)) as object;
  if ("targets" in value && "rig" in value) return { kind: "run", file: name };
  if (basename(name) === "lot.json" && "plan" in value) return { kind: "lot", folders: [dirname(name)] };
  if ("lot" in value)
    throw new InputError(`${name}: this is a lot's plan or summary. Name the folder of "at45 lot run".`);
  return { kind: "spec", named: loadSpec(name) };
}

function specNamed(name: string, notAPath: string): Subject {
  if (isSpecFile(name)) throw new InputError(`${notAPath}.`);
  try {
    return { kind: "spec", named: loadSpec(name) };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${notAPath}. ${error.message}`) : error;
  }
}

/** For `--check`. A B that was not tested to the end has not shown that it is no worse. */
export function checkExitCode({ worse, b }: Comparison): number {
  if (worse) return EXIT_CODES.failed;
  return b.verdict === "no-verdict" || b.verdict === "incomplete" ? EXIT_CODES["no-verdict"] : EXIT_CODES.passed;
}

export function compare(nameA: string, nameB: string, options: CompareOptions = {}): Compared {
  const [a, b] = [identify(nameA), identify(nameB)];
  if (a.kind === "spec" && b.kind === "spec") {
    const part = ({ spec, orderingCode }: NamedSpec): Part => new Part(spec, { ...options, orderingCode });
    return compareSpecs(part(a.named), part(b.named));
  }
  if (a.kind === b.kind && (options.vcc ?? options.cycles) !== undefined) {
    throw new InputError(
      `--supply and --cycles apply to specs. A ${a.kind} has the conditions that it was tested under.`,
    );
  }
  if (a.kind === "run" && b.kind === "run") return compareRuns(a.file, b.file);
  if (a.kind === "lot" && b.kind === "lot") return compareLots(a.folders, b.folders);
  throw new InputError(`${nameA} is a ${a.kind} and ${nameB} is a ${b.kind}. Give two specs, two runs or two lots.`);
}
