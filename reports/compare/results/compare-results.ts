import { InputError } from "../../../specs/input/input-error";
import { plural } from "../../../specs/notation";
import { assess } from "../../lot/assess";
import { readLot } from "../../lot/read-lot";
import { readRunRecord, type RunRecord, type TargetRecord } from "../../record";
import type { Compared, Comparison, Target } from "../comparison";
import { specimenOfTarget, specimenOfUnit, type Specimen } from "./specimens";
import { fisherExact } from "./statistics";
import { compareObservations, compareVerdicts } from "./tallies";
import { FALSE_ALARM, shiftOf, timedIn, timePlots } from "./timings";

interface Group {
  label: string;
  units: Specimen[];
}

type Heading = Pick<Comparison, "kind" | "a" | "b" | "notes">;

const labelOf = ({ part, pageSize }: { part: string; pageSize: number }): string => `${part}, ${pageSize}-byte pages`;

/** A note for each circumstance of the test that differs, since it may explain a change better than the chips do. */
function unlike(a: Record<string, unknown>, b: Record<string, unknown>): string[] {
  const shown = (value: unknown): string => String(value ?? "") || "none";
  const differing = Object.keys(a).filter((name) => shown(a[name]) !== shown(b[name]));
  return differing.map((name) => `Not the same ${name}: ${shown(a[name])} in A, ${shown(b[name])} in B.`);
}

export function compareRuns(fileA: string, fileB: string): Compared {
  const [a, b] = [readRunRecord(fileA), readRunRecord(fileB)];
  const pairs = pairTargets(a.targets, b.targets);
  if (pairs.length === 0) {
    const held = ({ targets }: RunRecord): string => targets.map(labelOf).join("; ") || "no results";
    throw new InputError(`Nothing to compare: ${fileA} holds ${held(a)}, and ${fileB} holds ${held(b)}.`);
  }
  const sideOf = (name: string, { rig, profile, startedAt, verdict, finished }: RunRecord): Comparison["a"] => ({
    name,
    description: `${profile} profile on ${rig.name}, ${startedAt}${finished ? "" : ", not finished"}`,
    emulated: rig.emulated,
    verdict,
  });
  const circumstances = (
    { rig, profile, allow, only, faults }: RunRecord,
    { conditions }: TargetRecord,
  ): Record<string, unknown> => ({
    ...{ rig: rig.name, profile, permissions: allow.toSorted(), "selection of cases": only },
    ...{ "emulated faults": faults, supply: `${conditions.vcc} V` },
  });
  const unpaired = [...a.targets, ...b.targets].filter((target) => !pairs.flat().includes(target));
  const notes = [
    ...unlike(circumstances(a, pairs[0][0]), circumstances(b, pairs[0][1])),
    ...pairs.flatMap(([x, y]) =>
      x.part === y.part && x.specDigest !== y.specDigest ? `The spec of ${x.part} changed between the runs.` : [],
    ),
    ...(unpaired.length > 0 ? [`In one run only, and left out: ${unpaired.map(labelOf).join("; ")}.`] : []),
    "A run is one chip, so a timing shift holds for these two runs only. Compare lots to know more.",
  ];
  const group = (run: RunRecord, target: TargetRecord): Group => ({
    label: labelOf(target),
    units: [specimenOfTarget(run, target)],
  });
  const heading: Heading = { kind: "runs", a: sideOf(fileA, a), b: sideOf(fileB, b), notes: [...new Set(notes)] };
  return compareGroups(
    heading,
    pairs.map(([x, y]) => [group(a, x), group(b, y)]),
  );
}

/** Like with like. Runs of one part each are compared whatever the parts: by page size, or else largest first. */
function pairTargets(a: TargetRecord[], b: TargetRecord[]): TargetRecord[][] {
  const pairBy = (key: (target: TargetRecord, all: TargetRecord[]) => unknown): TargetRecord[][] =>
    a.flatMap((x) => b.filter((y) => key(x, a) === key(y, b)).map((y) => [x, y]));
  if ([a, b].some((targets) => new Set(targets.map(({ part }) => part)).size > 1)) return pairBy(labelOf);
  const sameSize = pairBy(({ pageSize }) => pageSize);
  return sameSize.length > 0
    ? sameSize
    : pairBy((target, all) => all.filter((it) => it.pageSize > target.pageSize).length);
}

export function compareLots(foldersA: string[], foldersB: string[]): Compared {
  const [a, b] = [foldersA, foldersB].map((folders) => {
    const { lot, units, summary } = assess(readLot(folders));
    const judged = units.filter(({ outcome }) => outcome !== "no-verdict");
    if (judged.length === 0) throw new InputError(`${folders.join(", ")}: no unit of this lot has a verdict yet.`);
    const { plan, device, emulated } = lot;
    const { failed, noVerdict } = summary.counts;
    const description = `lot ${plan.lot}, ${failed} of ${plural(judged.length, "unit")} failed`;
    return {
      side: {
        name: folders.join(","),
        description: description + (noVerdict > 0 ? `, ${noVerdict} more without a verdict left out` : ""),
        emulated,
        verdict: summary.decision,
      },
      circumstances: { rigs: plan.rigs, profile: plan.profile, permissions: plan.allow.toSorted() },
      group: { label: labelOf(device), units: judged.map(specimenOfUnit) },
      failed,
    };
  });
  const pValue = fisherExact(a.failed, a.group.units.length, b.failed, b.group.units.length);
  const notes = [
    ...unlike(a.circumstances, b.circumstances),
    `The counts ${pValue <= FALSE_ALARM ? "show a" : "do not show a"} difference in yield (p = ${Number(pValue.toPrecision(2))}).`,
    "Shares are judged by Fisher's exact test at 5% each. Shifts follow the method of Hodges and Lehmann, at 5% for all timings together.",
  ];
  return compareGroups({ kind: "lots", a: a.side, b: b.side, notes }, [[a.group, b.group]]);
}

function compareGroups({ kind, a: sideA, b: sideB, notes }: Heading, pairs: Group[][]): Compared {
  const plots = pairs.map(([a, b], target) => timePlots(a.units, b.units).map((plot) => ({ ...plot, target })));
  const targets = pairs.map(([a, b], at): Target => ({
    a: a.label,
    b: b.label,
    ...compareVerdicts(a.units, b.units),
    observations: compareObservations(a.units, b.units),
    timings: plots[at].map((plot) => shiftOf(plot, plots[at].length)),
  }));
  const [timedA, timedB] = [0, 1].map((side) => timedIn(pairs.flatMap((pair) => pair[side].units)));
  const timedOnce = [...timedA, ...timedB].filter((symbol) => !timedA.has(symbol) || !timedB.has(symbol));
  const comparison: Comparison = {
    formatVersion: 1,
    kind,
    a: sideA,
    b: sideB,
    summary: summarise(kind, targets),
    worse:
      (sideB.verdict === "reject" && sideA.verdict !== "reject") ||
      targets.some(({ verdicts }) => verdicts.some(({ change, supported = true }) => change === "worse" && supported)),
    notes: [...notes, ...(timedOnce.length > 0 ? [`Timed on one side only: ${timedOnce.join(", ")}.`] : [])],
    targets,
  };
  return { comparison, plots: plots.flat() };
}

function summarise(kind: Comparison["kind"], targets: Target[]): string {
  const verdicts = targets.flatMap((target) => target.verdicts);
  const count = (change: string): string => {
    const rows = verdicts.filter((it) => it.change === change);
    const supported =
      kind === "lots" && rows.length > 0 ? ` (${rows.filter((it) => it.supported).length} supported)` : "";
    return `${rows.length} ${change}${supported}`;
  };
  const timings = targets.flatMap((target) => target.timings);
  const shifted = timings.filter(({ support }) =>
    kind === "lots" ? support === "supported" : support !== "within-resolution",
  );
  const others = verdicts.filter(({ change }) => change === "other").length;
  const observations = plural(targets.flatMap((target) => target.observations).length, "observation");
  const beyond = kind === "lots" ? "a supported shift" : "a shift beyond the rigs' resolution";
  return `Cases in B: ${count("worse")}, ${count("better")}, ${others} otherwise changed. ${observations} changed. ${shifted.length} of ${plural(timings.length, "timing")} with ${beyond}.`;
}
