/** The catalogue of defects that the emulator can be given. */
import { InputError } from "../../specs/input/input-error";
import { didYouMean } from "../../specs/input/suggest";
import type { Part } from "../../specs/part";
import type { Emulator } from "../emulator/emulator";
import { faultsOf } from "./catalogue";
import type { Fault } from "./fault";
import { listFaults, type ListedFault } from "./listing";

let listing: ListedFault[] | undefined;

/** Every defect of every shipped part, as its first part describes it. Made on first use, since few runs need it. */
export const FAULTS: Iterable<ListedFault> = { [Symbol.iterator]: () => (listing ??= listFaults()).values() };

function refuse(name: string, part: Part, known: Fault[]): never {
  const elsewhere = [...FAULTS].find((fault) => fault.name === name);
  const hint = `"at45 faults --part ${part.id}" lists those that it can have.`;
  if (elsewhere) {
    throw new InputError(`The fault "${name}" applies to ${elsewhere.parts.join(", ")}, not to ${part.id}. ${hint}`);
  }
  const names = known.map((fault) => fault.name);
  throw new InputError(`Unknown fault "${name}" for ${part.id}.${didYouMean(name, names)} ${hint}`);
}

const faultsByPart = new WeakMap<Part, Fault[]>();

/** Gives one emulated chip some defects. If a name is wrong, it gets none. */
export function injectFaults({ die }: Emulator, names: readonly string[]): void {
  if (names.length === 0) return;
  const known = faultsByPart.get(die.part) ?? faultsOf(die.part);
  faultsByPart.set(die.part, known);
  const chosen = [...new Set(names)].map(
    (name) => known.find((fault) => fault.name === name) ?? refuse(name, die.part, known),
  );
  for (const fault of chosen) fault.inject(die);
}
