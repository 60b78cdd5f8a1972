/** A comparison as titled tables, which the terminal and the page both show. */
import { formatUs, plural } from "../../specs/notation";
import type {
  Comparison,
  ObservationChange,
  SpecChange,
  Tally,
  Target,
  TimingShift,
  VerdictChange,
} from "./comparison";

export interface Table {
  title: string;
  tone?: "bad" | "good";
  header: string[];
  rows: string[][];
  /** Said below the rows, or in their place. */
  remark?: string;
}

const ANSWERS_SHOWN = 4;
const SUPPORT: Record<TimingShift["support"], string> = {
  supported: "supported",
  "not-supported": "not supported",
  "within-resolution": "within resolution",
  "too-few-units": "too few units",
};
const CHANGES: Record<VerdictChange["change"], string> = {
  worse: "worse",
  better: "better",
  other: "changed",
  "only-a": "only in A",
  "only-b": "only in B",
};

export function specTables(changes: SpecChange[]): Table[] {
  const table = (title: string, belongs: (change: SpecChange) => boolean | undefined, tone?: Table["tone"]): Table => {
    const rows = changes.filter(belongs).map(({ area, item, a = "-", b = "-", why, sectionA, sectionB }) => {
      const sections = sectionA === sectionB ? sectionA : `${sectionA ?? "-"} / ${sectionB ?? "-"}`;
      return [area, item, a, b, why, sections ?? ""];
    });
    return {
      title,
      tone,
      header: ["Area", "Item", "A", "B", "Why", "Section"],
      rows,
      remark: rows.length ? undefined : "Nothing.",
    };
  };
  const board = table("May break a board designed for A", (it) => it.board, "bad");
  return [
    table("Breaks firmware written for A", (it) => it.impact === "breaks" && !it.board, "bad"),
    ...(board.rows.length > 0 ? [board] : []),
    table("Compatible", ({ impact }) => impact === "compatible", "good"),
    table("New", ({ impact }) => impact === "new"),
  ];
}

const signed = (value: number, format: (size: number) => string): string =>
  value === 0 ? "0" : (value < 0 ? "-" : "+") + format(Math.abs(value));

export const describeShare = (share: number): string => signed(share, (size) => `${(100 * size).toFixed(1)}%`);

function timingRow({ parameter, a, b, shift, share, atLeast, atMost, support }: TimingShift, isLot: boolean): string[] {
  const time = ({ median, within, neverEnded }: TimingShift["a"]): string => {
    const taken = median === undefined ? within !== undefined && `≤ ${formatUs(within)}` : formatUs(median);
    return taken ? taken + (neverEnded > 0 ? ` (${neverEnded} never ended)` : "") : "never ended";
  };
  const bound = (us?: number): string => (us === undefined ? "any" : signed(us, formatUs));
  const limits = [...new Set([a, b].map(({ limit }) => (limit === undefined ? "none" : formatUs(limit))))];
  return [
    parameter,
    time(a),
    time(b),
    shift === undefined ? "-" : bound(shift) + (share ? ` (${describeShare(share)})` : ""),
    `${bound(atLeast)} to ${bound(atMost)}`,
    limits.join(" / "),
    ...(isLot ? [`${a.units} / ${b.units}`] : []),
    !isLot && support === "too-few-units" ? "resolved, one chip each" : SUPPORT[support],
  ];
}

/** `all` also lists the cases that only one side has. */
export function targetTables(kind: Comparison["kind"], target: Target, all: boolean): Table[] {
  const isLot = kind === "lots";
  const answers = (tally: Tally): string => {
    const each = Object.entries(tally).map(([answer, units]) => (isLot ? `${answer} (${units})` : answer));
    return each.slice(0, ANSWERS_SHOWN).join(", ") + (each.length > ANSWERS_SHOWN ? ", …" : "") || "-";
  };
  const cells = ({ id, a, b, pValue, supported }: ObservationChange): string[] => {
    const chance = pValue === undefined ? "" : pValue < 0.001 ? "p < 0.001" : `p = ${pValue.toFixed(3)}`;
    return [id, answers(a), answers(b), ...(isLot ? [chance && `${supported ? "" : "not "}supported, ${chance}`] : [])];
  };
  const evidence = isLot ? ["Evidence"] : [];
  const shown = target.verdicts.filter(({ change }) => all || !change.startsWith("only"));
  const [onlyA, onlyB] = ["only-a", "only-b"].map(
    (side) => target.verdicts.filter(({ change }) => change === side).length,
  );
  const oneSided =
    onlyA + onlyB > 0 ? ` Only A has ${onlyA}, and only B ${onlyB}${all ? "" : ", which --all lists"}.` : "";
  return [
    {
      title: "Changed verdicts",
      header: ["Change", "Case", "A", "B", ...evidence, "Message"],
      rows: shown.map((it) => [CHANGES[it.change], ...cells(it), it.message ?? ""]),
      remark: `${plural(target.sameVerdicts, "case")} came out the same.${oneSided}`,
    },
    {
      title: "Changed observations",
      header: ["Observation", "A", "B", ...evidence],
      rows: target.observations.map(cells),
      remark: target.observations.length > 0 ? undefined : "None.",
    },
    {
      title: "Timing shifts",
      header: [
        "Time",
        ...["A", "B"].map((side) => (isLot ? `Median ${side}` : side)),
        "Shift",
        "Between",
        "Limit",
        ...(isLot ? ["Units"] : []),
        "Evidence",
      ],
      rows: target.timings.map((timing) => timingRow(timing, isLot)),
      remark: target.timings.length > 0 ? undefined : "Nothing was timed on both sides.",
    },
  ];
}

export const targetTitle = ({ a, b }: Target): string => (a === b ? a : `${a} against ${b}`);

export const describeSide = ({ name, description, verdict, emulated }: Comparison["a"]): string =>
  `${name}: ${description}${verdict ? `; ${verdict}` : ""}${emulated ? "; EMULATED" : ""}`;
