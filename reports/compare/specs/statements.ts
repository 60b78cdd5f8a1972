/** Rules, errata, pins and what can be ordered. */
import type { Part } from "../../../specs/part";
import type { Spec } from "../../../specs/schema";
import { added, breaks, compatible, pairUp, type Changes, type Judgement } from "./changes";

/** Rules that bind the host. Every other one is a promise by the chip. */
const DUTIES = ["status-needs-clock", "legacy-read-lag"];

export function compareRules(changes: Changes, { spec: a }: Part, { spec: b }: Part): void {
  for (const [id, inA, inB] of pairUp(a.rules, b.rules)) {
    const note = changes.in("rules", inA, inB);
    const isDuty = DUTIES.includes(id);
    if (inA && inB) note(id, inA.text, inB.text, breaks("The rule is worded differently. Read both."));
    else if (inB) note(id, undefined, "stated", isDuty ? breaks(`B adds a duty: ${inB.text}`) : added(inB.text));
    else if (inA && isDuty) note(id, "stated", undefined, compatible(`B drops a duty: ${inA.text}`));
    else if (inA)
      note(id, "stated", undefined, breaks(`B does not promise this: ${inA.text}`, inA.instrument !== undefined));
  }
}

type Erratum = Spec["errata"][string];

const scopeOf = (erratum?: Erratum): string | undefined =>
  erratum && (erratum.lastDateCode ? `date codes up to ${erratum.lastDateCode}` : "every date code");

function judgeErratum(a: Erratum | undefined, b: Erratum | undefined): Judgement {
  if (!b) return compatible(`B is free of it: ${a?.text}`);
  if (a && (b.lastDateCode ?? "9999") <= (a.lastDateCode ?? "9999"))
    return compatible(`It affects fewer chips: ${b.text}`);
  // An erratum that only corrects a figure shows up among the limits.
  return b.command ? breaks([b.text, b.workaround].filter(Boolean).join(" ")) : added(b.text);
}

export function compareErrata(changes: Changes, { spec: a }: Part, { spec: b }: Part): void {
  for (const [id, inA, inB] of pairUp(a.errata, b.errata)) {
    const note = changes.in("errata", inA, inB);
    note(id, scopeOf(inA), scopeOf(inB), judgeErratum(inA, inB));
    if (inA && inB) note(id, inA.command, inB.command, breaks("It concerns another command."));
  }
}

export function comparePins(changes: Changes, partA: Part, partB: Part): void {
  const [a, b] = [partA.spec, partB.spec];
  for (const [id, inA, inB] of pairUp(a.pins, b.pins)) {
    const note = changes.in("pins", inA, inB);
    if (!inA || !inB) note(id, inA?.name, inB?.name, inB ? added("A new pin.") : breaks("B has no such pin.", true));
    else {
      const [pullA, pullB] = [inA, inB].map(({ pulledUp }) => (pulledUp ? "pulled up" : "no pull-up stated"));
      note(id, pullA, pullB, inB.pulledUp ? added("It may be left open.") : breaks("It must not be left open.", true));
    }
  }
  const [[lowA, highA], [lowB, highB]] = [partA, partB].map(({ spec, orderingCode, conditions }) => {
    const grades = orderingCode ? [spec.grades[conditions.grade]] : Object.values(spec.grades);
    return [Math.min(...grades.map((it) => it.vccMin)), Math.max(...grades.map((it) => it.vccMax))];
  });
  const judgement =
    lowB > lowA || highB < highA ? breaks("B does not cover A's range.", true) : compatible("B covers A's range.");
  const note = changes.in("pins", a.grades[partA.conditions.grade], b.grades[partB.conditions.grade]);
  note("Supply", `${lowA} to ${highA} V`, `${lowB} to ${highB} V`, judgement);
}

export function compareOrdering(changes: Changes, partA: Part, partB: Part): void {
  const [a, b] = [partA.spec.orderingCodes, partB.spec.orderingCodes];
  const note = changes.in("ordering", Object.values(a)[0], Object.values(b)[0]);
  const [packagesA, packagesB] = [partA, partB].map(({ spec: { orderingCodes }, orderingCode }) => {
    const codes = orderingCode ? [orderingCodes[orderingCode]] : Object.values(orderingCodes);
    return [...new Set(codes.map((code) => code.package))].sort();
  });
  const common = packagesA.filter((name) => packagesB.includes(name));
  const fits =
    common.length > 0
      ? compatible(`Both come in ${common.join(", ")}.`)
      : breaks("No package has the same name.", true);
  note("Packages", packagesA.join(", "), packagesB.join(", "), fits);
  const [topA, topB] = [partA, partB].map((part) => part.topClockHz(part.command("status-read")) / 1e6);
  if ([partA, partB].some(({ spec, orderingCode = "" }) => spec.orderingCodes[orderingCode]?.maxMHz)) {
    note(
      "Top clock as ordered",
      `${topA} MHz`,
      `${topB} MHz`,
      topB < topA ? breaks("B is slower.") : compatible("B is faster."),
    );
  }
  // Two parts never share a code, so only revisions of one part are worth the list.
  if (partA.spec.name !== partB.spec.name) return;
  const pairs = pairUp(a, b);
  for (const [code, inA, inB] of pairs) {
    const [textA, textB] = [inA, inB].map((it) => it && (it.pageSize ? `${it.pageSize}-byte pages` : "standard pages"));
    const changed = inB ? breaks("The code ships in another page size.") : compatible("B does not list it.");
    note(code, textA, textB, inA ? changed : added("Can be ordered."));
  }
}
