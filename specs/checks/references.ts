import { isObject } from "../inheritance";
import { didYouMean } from "../input/suggest";
import type { Problem } from "../input/validate";
import { isTime } from "../limits";
import type { Spec } from "../schema";

function* referencesResolve(spec: Spec): Iterable<Problem> {
  function* refer(path: string, name: string | undefined, names: string[], kind: string): Iterable<Problem> {
    if (name === undefined || names.includes(name)) return;
    yield { path, cause: `names the ${kind} "${name}", which does not exist.${didYouMean(name, names)}` };
  }
  const parameters = Object.entries(spec.parameters);
  const clocks = parameters.filter(([, { unit }]) => unit === "MHz").map(([id]) => id);
  const times = parameters.filter(([, parameter]) => isTime(parameter)).map(([id]) => id);
  const [groups, grades] = [Object.keys(spec.groups), Object.keys(spec.grades)];
  for (const [id, command] of Object.entries(spec.commands)) {
    yield* refer(`/commands/${id}/clock`, command.clock, clocks, "clock");
    yield* refer(`/commands/${id}/busy`, command.busy, times, "time");
    yield* refer(`/commands/${id}/group`, command.group, groups, "group");
    yield* refer(`/commands/${id}/address`, command.address, Object.keys(spec.geometry.standard.layouts), "layout");
    yield* refer(`/commands/${id}/buffer`, command.buffer?.toString(), ["1", `${spec.geometry.buffers}`], "buffer");
  }
  const startable = [...groups, ...Object.values(spec.commands).map(({ operation }) => operation)];
  for (const [id, { allowsWhileBusy }] of Object.entries(spec.groups)) {
    for (const name of allowsWhileBusy)
      yield* refer(`/groups/${id}/allowsWhileBusy`, name, startable, "group or operation");
  }
  for (const [id, { variants = [] }] of parameters) {
    for (const [at, { grade }] of variants.entries())
      yield* refer(`/parameters/${id}/variants/${at}/grade`, grade, grades, "grade");
  }
  const sizes = [spec.geometry.standard, spec.geometry.binary].map((format) => `${format?.bytes}`);
  for (const [id, { grade, pageSize }] of Object.entries(spec.orderingCodes)) {
    yield* refer(`/orderingCodes/${id}/grade`, grade, grades, "grade");
    yield* refer(`/orderingCodes/${id}/pageSize`, pageSize?.toString(), sizes, "page size");
  }
  for (const [id, { command, parameter }] of Object.entries(spec.errata)) {
    yield* refer(`/errata/${id}/command`, command, Object.keys(spec.commands), "command");
    yield* refer(`/errata/${id}/parameter`, parameter, Object.keys(spec.parameters), "parameter");
  }
}

function* sectionsResolve(node: unknown, path = ""): Iterable<Problem> {
  if (!isObject(node)) return;
  if (typeof node.section === "string" && node.section.startsWith("@")) {
    yield { path: `${path}/section`, cause: `cites ${node.section}, which /sections does not give` };
  }
  for (const [key, child] of Object.entries(node)) yield* sectionsResolve(child, `${path}/${key}`);
}

export const referenceChecks = [referencesResolve, sectionsResolve];
