/** What the person who signs should know, though it does not decide. */
import { floorPercent, nameSome, nameUnits } from "./decision";
import { conforms, type JudgedUnit } from "./judge";
import type { Lot } from "./read-lot";
import type { LotSummary } from "./summary";
import { CPK_FLOOR } from "./timing-statistics";

export function warningsOf(lot: Lot, units: JudgedUnit[], summary: Omit<LotSummary, "warnings">): string[] {
  const { timings, waivers, counts, sampleSize } = summary;
  const about = (test: (unit: JudgedUnit) => unknown, sentence: (names: string) => string): string | false => {
    const found = units.filter(test);
    return found.length > 0 && sentence(nameUnits(found));
  };
  const incapable = timings.filter(({ cpk }) => cpk !== undefined && cpk < CPK_FLOOR).map(({ parameter }) => parameter);
  const outliers = new Set(timings.flatMap((timing) => timing.outliers));
  const digests = new Set(units.flatMap(({ attempts }) => attempts.flatMap(({ specDigest }) => specDigest ?? [])));
  const soldAsNew = lot.plan.soldAsNew ?? true;
  return [
    about(
      (unit) => unit.duplicateOf,
      (names) => `Duplicate serials: ${names} read the same as another chip. One serial fills one place in the sample.`,
    ),
    about(
      ({ attempts }) => new Set(attempts.filter(({ serial }) => serial).map(({ unitKey }) => unitKey)).size > 1,
      (names) =>
        `The serial of ${names} was read under more than one number. It counts once; check that it is one chip.`,
    ),
    about(
      ({ outcome }) => outcome === "no-verdict",
      (names) => `Retest ${names}: the test was cut short, which does not count against the lot.`,
    ),
    about(
      ({ attempts }) => attempts.some(({ unrestored }) => unrestored),
      (names) => `Test data may remain in ${names}. Each backup is in the unit's folder under runs/.`,
    ),
    about(
      (unit) => conforms(unit) && outliers.has(unit.label),
      (names) => `Timing outliers that passed: ${names}.`,
    ),
    incapable.length > 0 && `Cpk is below ${CPK_FLOOR} for ${nameSome(incapable)}.`,
    ...waivers.map(({ cases, expires, expired, units: matched }) => {
      const waiver = `The waiver for ${nameSome(cases)}`;
      if (expired) return `${waiver} expired on ${expires} and excuses nothing.`;
      if (matched.length === 0) return `${waiver} matches no failure.`;
      return `${waiver} excuses ${nameUnits(matched.map((label) => ({ label })))} until ${expires}.`;
    }),
    counts.sampled > sampleSize &&
      counts.failed > 0 &&
      `More units were tested than the sample of ${sampleSize}. All count, against the same accept number.`,
    digests.size > 1 && `The spec changed while the lot was being tested: the records name ${digests.size} versions.`,
    !lot.device.hasSerial && `The ${lot.device.name} has no factory serial, so a chip tested twice would count twice.`,
    !soldAsNew && "The parts were not sold as new, so there were no intake checks.",
    lot.plan.requiredCoverage === 0 &&
      about(conforms, () => {
        const least = units.filter(conforms).reduce((lowest, { coverage }) => Math.min(lowest, coverage), 100);
        return `The plan requires no coverage; units passed with ${floorPercent(least)}.`;
      }),
  ].filter((warning) => warning !== false);
}
