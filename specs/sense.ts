/** What a schema cannot check: that the parts of a spec agree with each other. */
import { commandChecks } from "./checks/commands";
import { geometryChecks } from "./checks/geometry";
import { referenceChecks } from "./checks/references";
import { valueChecks } from "./checks/values";
import type { Problem } from "./input/validate";
import type { Spec } from "./schema";

const CHECKS = [...geometryChecks, ...commandChecks, ...referenceChecks, ...valueChecks];

export const senseProblems = (spec: Spec): Problem[] => CHECKS.flatMap((check) => [...check(spec)]);
