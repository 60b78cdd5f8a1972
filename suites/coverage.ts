import { casesByRequirement } from "../reports/verdict";
import type { Part } from "../specs/part";
import { listRequirements, type Requirement } from "../specs/requirements";
import { planCases } from "./plan";

export interface CoveredRequirement extends Requirement {
  cases: string[];
}

/** Each requirement of a part, with the ids of the cases that check it in any page size. */
export function mapCoverage(part: Part): CoveredRequirement[] {
  const byRequirement = casesByRequirement(part.geometries.flatMap((geometry) => planCases(part, geometry)));
  return listRequirements(part.spec).map((requirement) => ({
    ...requirement,
    cases: [...new Set(byRequirement.get(requirement.id)?.map(({ id }) => id))],
  }));
}
