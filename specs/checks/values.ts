import { bitsOf } from "../geometry";
import { didYouMean } from "../input/suggest";
import type { Problem } from "../input/validate";
import { isTime, levelAt } from "../limits";
import { toField } from "../register";
import type { Spec } from "../schema";

function* valuesAscend(spec: Spec): Iterable<Problem> {
  for (const [id, parameter] of Object.entries(spec.parameters)) {
    for (const [index, variant] of [{}, ...(parameter.variants ?? [])].entries()) {
      const path = `/parameters/${id}${index ? `/variants/${index - 1}` : ""}`;
      const row = { ...parameter, ...variant };
      const given = (["min", "typ", "max"] as const).filter((column) => row[column] !== undefined);
      const values = given.map((column) => levelAt(row[column] ?? 0, 3));
      const at = values.findIndex((value, column) => value > values[column + 1]);
      if (at >= 0)
        yield { path, cause: `has ${given[at]} ${row[given[at]]} above ${given[at + 1]} ${row[given[at + 1]]}` };
      if (isTime(parameter) && values.some((value) => value < 0)) yield { path, cause: "has a negative time" };
    }
  }
}

function* fieldsFit(spec: Spec): Iterable<Problem> {
  for (const register of ["status", "configuration"] as const) {
    const used = [0, 0];
    for (const [id, field] of Object.entries(spec[register] ?? {})) {
      const { byte, mask } = toField(field);
      const path = `/${register}/${id}`;
      if (mask <= 0) yield { path: `${path}/bits`, cause: "must name the high bit first" };
      else if (used[byte] & mask) yield { path: `${path}/bits`, cause: "overlaps another field" };
      else if (field.value && field.value.length !== bitsOf(mask).length) {
        yield { path: `${path}/value`, cause: `does not fill bits ${field.bits}` };
      }
      used[byte] |= mask;
    }
  }
}

const FLAGS = {
  status: ["ready", "readyAgain", "compare", "protect", "binaryPages", "epe", "sle", "ps1", "ps2", "es"],
  configuration: ["qe"],
};

/** A misspelt flag would otherwise be a bit that nothing sets or checks. */
function* flagsKnown(spec: Spec): Iterable<Problem> {
  for (const register of ["status", "configuration"] as const) {
    for (const [id, field] of Object.entries(spec[register] ?? {})) {
      if (field.value !== undefined || field.undefined || id === "density" || FLAGS[register].includes(id)) continue;
      const cause = `is not a known flag, and has neither a value nor "undefined": true.`;
      yield { path: `/${register}/${id}`, cause: cause + didYouMean(id, FLAGS[register]) };
    }
  }
}

function* limitsUsable({ grades, parameters }: Spec): Iterable<Problem> {
  for (const [id, { vccMin, vccMax }] of Object.entries(grades)) {
    if (vccMin > vccMax) yield { path: `/grades/${id}`, cause: `has vccMin ${vccMin} above vccMax ${vccMax}` };
  }
  for (const [id, { unit, max }] of Object.entries(parameters)) {
    if (unit === "MHz" && !(Number(max) > 0)) yield { path: `/parameters/${id}/max`, cause: "must give the top clock" };
  }
}

export const valueChecks = [valuesAscend, fieldsFit, flagsKnown, limitsUsable];
