/** Merges lot folders into one lot. */
import { basename, resolve } from "node:path";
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

/** Every station counts from 1, so a label that is taken twice gets its folder's name. */
function labelApart(units: Unit[]): void {
  const uses = new Map<string, number>();
  for (const { label } of units) uses.set(label, (uses.get(label) ?? 0) + 1);
  const given = new Set<string>();
  for (const unit of units) {
    const folder = basename(resolve(unit.attempts[0].folder, "..", ".."));
    const label = uses.get(unit.label) === 1 ? unit.label : `${unit.label} (${folder})`;
    unit.label = label;
    for (let copy = 2; given.has(unit.label); copy++) unit.label = `${label} #${copy}`;
    given.add(unit.label);
  }
}

/** Which waivers hold is not for the order of the folders to decide. */
export function refuseOtherWaivers(folders: string[]): void {
  const waivers = folders.map((folder) => JSON.stringify(readLotFile(folder).plan.waivers ?? []));
  const odd = waivers.findIndex((list) => list !== waivers[0]);
  if (odd < 0) return;
  throw new InputError(`${folders[odd]} has other waivers than ${folders[0]}. Say which hold with --plan FILE.`);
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
  labelApart(roster.units);
  const isEmulated = attempts.length > 0 ? emulated !== undefined : files[0].plan.rigs.includes("emulator");
  return { ...files[0], folders, emulated: isEmulated, units: roster.units };
}
