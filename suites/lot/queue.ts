/** Which unit each socket gets next. */
import { randomUUID } from "node:crypto";
import type { UnitFile } from "../../reports/lot/folder";
import { fillsSample } from "../../reports/lot/judge";
import type { Unit } from "../../reports/lot/units";
import { InputError } from "../../specs/input/input-error";
import { didYouMean } from "../../specs/input/suggest";
import type { Ledger } from "./ledger";

export interface Slot extends Pick<UnitFile, "label" | "listed" | "unitKey"> {
  /** Present for a retest. */
  unit?: Unit;
}

interface Workload {
  /** The listed units. Without a list, units get running numbers. */
  labels?: string[];
  /** How many units the folder should end with. */
  count: number;
  retest: string[];
}

export class Queue {
  /** The sockets that are working. A retest waits for the socket that its chip is in, while that is one of them. */
  readonly sockets = new Set<string>();
  private readonly taken = new Set<Slot>();
  private readonly requested = new Set<Unit>();
  private readonly setAside = new Set<Unit>();

  constructor(
    private readonly ledger: Ledger,
    private readonly work: Workload,
  ) {
    const { units } = ledger.roster;
    for (const label of work.retest) {
      const named = units.filter((unit) => unit.label === label);
      if (named.length === 0) {
        const hint = didYouMean(
          label,
          units.map((unit) => unit.label),
        );
        throw new InputError(`--retest: ${ledger.folder} has no unit "${label}".${hint}`);
      }
      for (const unit of named) this.requested.add(unit);
    }
  }

  /** A unit that failed and was then cut off needs no verdict, but it does need its contents back. */
  awaitsRetest(unit: Unit): boolean {
    const touched = unit.attempts.findLast(({ chip, unrestored }) => chip || unrestored);
    const cutOff = touched !== undefined && touched.unrestored && !touched.restoreFailed;
    return this.requested.has(unit) || cutOff || this.ledger.judge(unit).outcome === "no-verdict";
  }

  take(socket: string): Slot | undefined {
    const waiting = this.waiting();
    const socketOf = (unit: Unit): string => unit.attempts.at(-1)?.socket ?? "";
    const unit = waiting.find((it) => socketOf(it) === socket) ?? waiting.find((it) => !this.sockets.has(socketOf(it)));
    if (unit) return this.takeUnit(unit);
    const slot = this.fresh();
    if (slot) this.taken.add(slot);
    return slot;
  }

  takeUnit(unit: Unit): Slot {
    const { label, listed, unitKey } = unit.attempts[0];
    const slot = { label, listed, unitKey, unit };
    this.taken.add(slot);
    this.setAside.delete(unit);
    return slot;
  }

  release(slot: Slot, fate: "tested" | "untouched" | "set aside"): void {
    this.taken.delete(slot);
    if (slot.unit && fate === "tested") this.requested.delete(slot.unit);
    if (slot.unit && fate === "set aside") this.setAside.add(slot.unit);
  }

  get hasWork(): boolean {
    return this.waiting().length > 0 || this.fresh() !== undefined;
  }

  private waiting(): Unit[] {
    const takenKeys = new Set([...this.taken].map(({ unitKey }) => unitKey));
    return this.ledger.roster.units.filter(
      (unit) => !takenKeys.has(unit.attempts[0].unitKey) && !this.setAside.has(unit) && this.awaitsRetest(unit),
    );
  }

  private fresh(): Slot | undefined {
    const { roster } = this.ledger;
    const promised = [...this.taken].filter(({ unitKey }) => !roster.withKey(unitKey));
    const expected = roster.units.filter(
      (unit) => fillsSample(this.ledger.judge(unit)) || !(unit.duplicateOf || this.setAside.has(unit)),
    );
    if (expected.length + promised.length >= this.work.count) return undefined;
    const used = new Set([...roster.units, ...promised].map(({ label }) => label));
    if (this.work.labels) {
      const label = this.work.labels.find((listed) => !used.has(listed));
      return label === undefined ? undefined : { label, listed: true, unitKey: `listed ${label}` };
    }
    let number = 1;
    while (used.has(String(number))) number++;
    return { label: String(number), listed: false, unitKey: randomUUID() };
  }
}
