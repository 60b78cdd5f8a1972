/** Merges lot folders into one lot. */
import { InputError } from "../../specs/input/input-error";
import { toAttempt, type Attempt } from "./attempt";
import { lotFileIn, readLotFile, storedRuns, type LotFile } from "./folder";
import { Roster, type Unit } from "./units";

export interface Lot extends LotFile {
  folders: string[];
  emulated: boolean;
  units: Unit[];
}

/** What must be the same wherever and whenever a lot is tested. Rigs, permissions and waivers may change. */
function termsOf({ plan, device }: LotFile): Record<string, unknown> {
  const { lot, supplier, dateCode, size, sampling, profile, requiredCoverage, soldAsNew = true } = plan;
  const { part, pageSize } = device;
  return { lot, part, pageSize, supplier, dateCode, size, sampling, profile, requiredCoverage, soldAsNew };
}

export function refuseOtherTerms(file: LotFile, place: string, reference: LotFile, referencePlace: string): void {
  const [terms, expected] = [termsOf(file), termsOf(reference)];
  for (const name of Object.keys(terms)) {
    const [found, wanted] = [terms[name], expected[name]].map((value) => JSON.stringify(value) ?? "not given");
    if (found === wanted) continue;
    throw new InputError(
      `${place}: ${name} is ${found}, but ${wanted} in ${referencePlace}. Results under different plans do not add up.`,
    );
  }
}

export function readAttempts(folders: string[]): Attempt[] {
  const byId = new Map<string, Attempt>();
  for (const folder of folders) {
    for (const run of storedRuns(folder)) {
      const [attempt, copy] = [toAttempt(run), byId.get(run.unit.id)];
      // A copy of a folder may have been taken in the middle of a test.
      if (!copy || attempt.complete || attempt.failures.length > copy.failures.length) byId.set(attempt.id, attempt);
    }
  }
  const attempts = [...byId.values()];
  // One station's own order holds even if its clock was set back.
  return folders.length > 1 ? attempts.sort((a, b) => Date.parse(a.startedAt) - Date.parse(b.startedAt)) : attempts;
}

/** The plan is that of the first folder. */
export function readLot(folders: string[]): Lot {
  const files = folders.map(readLotFile);
  files.forEach((file, at) => refuseOtherTerms(file, lotFileIn(folders[at]), files[0], lotFileIn(folders[0])));
  const attempts = readAttempts(folders);
  const [emulated, physical] = [true, false].map((kind) => attempts.find((attempt) => attempt.emulated === kind));
  if (emulated && physical) {
    throw new InputError(
      `${emulated.folder} is of an emulated chip and ${physical.folder} of a physical one. Report them apart.`,
    );
  }
  const roster = new Roster();
  for (const attempt of attempts) roster.add(attempt);
  const isEmulated = attempts.length > 0 ? emulated !== undefined : files[0].plan.rigs.includes("emulator");
  return { ...files[0], folders, emulated: isEmulated, units: roster.units };
}
