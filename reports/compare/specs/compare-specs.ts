import { plural } from "../../../specs/notation";
import type { Part } from "../../../specs/part";
import { AREAS, type Compared, type Comparison, type SpecChange } from "../comparison";
import { compareGeometry, compareIdentity, compareLayouts, shortId } from "./array";
import { Changes } from "./changes";
import { compareCommands } from "./commands";
import { compareLimits, limitPlots } from "./limits";
import { compareRegisters } from "./registers";
import { compareErrata, compareOrdering, comparePins, compareRules } from "./statements";

const COMPARERS = [
  ...[compareIdentity, compareGeometry, compareLayouts, compareRegisters, compareCommands],
  ...[compareLimits, compareRules, compareErrata, comparePins, compareOrdering],
];
const IMPACTS = ["breaks", "compatible", "new"];

function sideOf({ spec: { id, name, datasheet }, orderingCode }: Part): Comparison["a"] {
  const { vendor, document, revision, date } = datasheet;
  return {
    name: id,
    description: `${orderingCode ?? name}, ${vendor} ${document}, ${revision} (${date})`,
    emulated: false,
  };
}

/** What is the same can mislead too: firmware that cannot tell the chips apart treats B as A. */
function likenesses({ spec: a }: Part, { spec: b }: Part): string[] {
  if (a.id === b.id) return [];
  const density = a.status.density.value;
  if (density !== b.status.density.value) return [];
  if (a.identity.jedecId === b.identity.jedecId)
    return ["The ID and the density bits are the same: firmware cannot tell B from A."];
  const same = `The density bits are ${density} on both${shortId(a) === shortId(b) ? ", and the first three ID bytes agree" : ""}`;
  const pages = a.geometry.standard.bytes === b.geometry.standard.bytes ? "" : ", although its pages have another size";
  return [`${same}: firmware that goes by them takes B for A${pages}.`];
}

function summarise(changes: SpecChange[]): string {
  if (changes.length === 0) return "No difference.";
  const count = (impact: string, board = false): number =>
    changes.filter((change) => change.impact === impact && (change.board ?? false) === board).length;
  const breaking = `${count("breaks")} can break firmware written for A, ${count("breaks", true)} a board designed for A`;
  return `${plural(changes.length, "change")}: ${breaking}, ${count("compatible")} compatible, ${count("new")} new.`;
}

export function compareSpecs(a: Part, b: Part): Compared {
  const collected = new Changes();
  for (const comparer of COMPARERS) comparer(collected, a, b);
  const changes = collected.list.toSorted(
    (x, y) => IMPACTS.indexOf(x.impact) - IMPACTS.indexOf(y.impact) || AREAS.indexOf(x.area) - AREAS.indexOf(y.area),
  );
  const { vcc, cycles } = a.conditions;
  const wear = cycles === undefined ? "at the end of life" : `after ${cycles} cycles`;
  const comparison: Comparison = {
    formatVersion: 1,
    kind: "specs",
    a: sideOf(a),
    b: sideOf(b),
    summary: summarise(changes),
    worse: changes.some(({ impact }) => impact === "breaks"),
    notes: [...likenesses(a, b), `Limits are those at ${vcc} V and ${wear}, unless a row says otherwise.`],
    changes,
  };
  return { comparison, plots: limitPlots(a, b) };
}
