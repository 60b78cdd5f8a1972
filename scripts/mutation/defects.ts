/** The named defects and the spec mutants as one list, and which bench can see which. */
import { faultsOf } from "../../rigs/faults/catalogue";
import type { Fault } from "../../rigs/faults/fault";
import { Random } from "../../rigs/random";
import type { Part } from "../../specs/part";
import type { Bench } from "./bench";
import { USB_LINK } from "./plain-rig";
import { mutantsOf, type Mutant } from "./spec-mutants";

export type Defect = Fault | Mutant;

/** Why a bench cannot see a defect, if it cannot. This follows from the defect alone, never from a result. */
export function whyInvisible(defect: Defect, bench: Bench): string | undefined {
  const { needs = [], windowUs = Infinity } = defect;
  if ("mimics" in defect) return `looks like ${defect.mimics}`;
  if (bench === "ideal") return undefined;
  const lacking = needs.find((need) => need !== "full");
  if (lacking) return `needs ${lacking}`;
  // Each end of a measured time is uncertain by up to a round trip.
  return windowUs < 2 * USB_LINK.roundTripUs ? "needs a finer timer" : undefined;
}

export interface Placed {
  defect: Defect;
  part: Part;
  pageSize: number;
}

/** A run takes time in proportion to the array, so the small parts are drawn more often. */
const ticketsFor = ({ geometries: [{ bytes }] }: Part): number => Math.min(8, Math.ceil(2 ** 22 / bytes));

/** Each defect once, on a part and in a page size drawn from those in which it can show. */
export function placeDefects(parts: Part[], seed: number): Placed[] {
  const places = new Map<string, Placed[]>();
  for (const part of parts) {
    for (const defect of [...faultsOf(part), ...mutantsOf(part)]) {
      const { name, pageFormat } = defect;
      const sizes = part.geometries.filter(({ binary }) => !pageFormat || binary === (pageFormat === "binary"));
      const tickets = sizes.flatMap(({ pageSize }) => Array<Placed>(ticketsFor(part)).fill({ defect, part, pageSize }));
      places.set(name, [...(places.get(name) ?? []), ...tickets]);
    }
  }
  return [...places].map(([name, choices]) => new Random(seed, name).pick(choices));
}
