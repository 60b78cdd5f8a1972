/** Works out which tests were of the same chip. */
import type { Attempt } from "./attempt";

export interface Unit {
  label: string;
  serial?: string;
  /** Oldest first. All but the first are retests. */
  attempts: Attempt[];
  /** The earlier chip that has this one's serial. */
  duplicateOf?: Unit;
}

/**
 * Whether two tests that read one serial are known to be of different chips: a list or one station's operator told
 * them apart. Two stations' running numbers prove nothing, so the chip is then taken to have moved.
 */
function toldApart(a: Attempt, b: Attempt): boolean {
  return a.unitKey !== b.unitKey && ((a.listed && b.listed) || lotFolderOf(a) === lotFolderOf(b));
}

const lotFolderOf = ({ folder }: Attempt): string => folder.replace(/\d+$/, "");

/** Groups tests into units as they come, oldest first. */
export class Roster {
  readonly units: Unit[] = [];
  private readonly bySerial = new Map<string, Unit[]>();
  private readonly byKey = new Map<string, Unit>();

  withSerial(serial: string): Unit[] {
    return this.bySerial.get(serial) ?? [];
  }

  withKey(unitKey: string): Unit | undefined {
    return this.byKey.get(unitKey);
  }

  add(attempt: Attempt): Unit {
    const { serial, label, unitKey } = attempt;
    let unit = this.find(attempt);
    if (!unit) this.units.push((unit = { label, attempts: [] }));
    if (serial !== undefined && unit.serial === undefined) {
      const holders = this.withSerial(serial);
      Object.assign(unit, { serial, duplicateOf: holders.at(0) });
      this.bySerial.set(serial, holders);
      holders.push(unit);
    }
    unit.attempts.push(attempt);
    this.byKey.set(unitKey, unit);
    return unit;
  }

  private find(attempt: Attempt): Unit | undefined {
    const keyed = this.byKey.get(attempt.unitKey);
    if (attempt.serial === undefined || keyed?.serial === attempt.serial) return keyed;
    const moved = this.withSerial(attempt.serial).find(
      ({ attempts }) => !attempts.some((it) => toldApart(it, attempt)),
    );
    return moved ?? (keyed?.serial === undefined ? keyed : undefined);
  }
}

/** The test whose measurements stand for a unit: its first complete one, so that retesting cannot improve them. */
export const measuredAttempt = ({ attempts }: Unit): Attempt =>
  attempts.find(({ complete }) => complete) ?? attempts.find(({ failures }) => failures.length > 0) ?? attempts[0];
