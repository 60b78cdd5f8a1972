import type { SpecChange } from "../comparison";

export type Impact = SpecChange["impact"];

export interface Judgement {
  impact: Impact;
  why: string;
  board?: boolean;
}

export const breaks = (why: string, board?: boolean): Judgement => ({ impact: "breaks", why, board });
export const compatible = (why: string): Judgement => ({ impact: "compatible", why });
export const added = (why: string): Judgement => ({ impact: "new", why });

type Value = string | number | undefined;
type Cited = { section: string } | undefined;

const withSection = (sections: string | undefined, cited: Cited): string | undefined =>
  [...new Set([...(sections?.split("; ") ?? []), ...(cited ? [cited.section] : [])])].join("; ") || undefined;

/** Collects changes. Items that change in the same way share a row. */
export class Changes {
  readonly list: SpecChange[] = [];

  /** Returns a function that records an item of `area`, if its two values differ. */
  in(
    area: SpecChange["area"],
    inA: Cited,
    inB: Cited,
  ): (item: string, a: Value, b: Value, judgement: Judgement) => void {
    return (item, valueA, valueB, { impact, why, board }) => {
      if (valueA === valueB) return;
      const [a, b] = [valueA?.toString(), valueB?.toString()];
      const twin = this.list.find((it) => it.area === area && it.a === a && it.b === b && it.why === why);
      const cited = { sectionA: withSection(twin?.sectionA, inA), sectionB: withSection(twin?.sectionB, inB) };
      if (twin) Object.assign(twin, cited, { item: `${twin.item}, ${item}` });
      else this.list.push({ impact, board: board || undefined, area, item, a, b, why, ...cited });
    };
  }
}

/** Every id in either table, with its entry in each. */
export function pairUp<T>(a: Record<string, T> = {}, b: Record<string, T> = {}): [id: string, a?: T, b?: T][] {
  const [inA, inB] = [new Map(Object.entries(a)), new Map(Object.entries(b))];
  return [...new Set([...inA.keys(), ...inB.keys()])].map((id) => [id, inA.get(id), inB.get(id)]);
}
