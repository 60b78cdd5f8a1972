import { InputError } from "../../specs/input/input-error";
import type { Conditions } from "../../specs/limits";
import { loadSpec } from "../../specs/load";
import { Part } from "../../specs/part";
import type { Clock } from "./clock";
import type { History } from "./history";
import { defaultTraits, type Traits } from "./traits";

export interface EmulatorOptions extends History, Partial<Traits>, Partial<Conditions> {
  /** A part id, name, ordering code or spec file. A `Part` brings its own conditions. */
  part: string | Part;
  pageSize?: number;
  seed?: number;
  /** By default, a virtual clock that the bus and `delay` advance. */
  clock?: Clock;
  /** The SCK rate of frames that give none. Without a `clock` it defaults to 1 MHz; with one, they take no time. */
  clockHz?: number;
}

export function partFor({ part, vcc, grade, cycles, dateCode }: EmulatorOptions): Part {
  if (typeof part === "object") return part;
  if (typeof part !== "string") throw new InputError('The emulator needs a part, such as { part: "at45db041d" }.');
  const { spec, orderingCode } = loadSpec(part);
  return new Part(spec, { orderingCode, vcc, grade, cycles, dateCode });
}

export function checkNumber(name: string, value: number, least: number): void {
  if (Number.isFinite(value) && value >= least) return;
  throw new InputError(`${name} must be a number from ${least} up, not ${value}.`);
}

const CHOICES: Partial<Record<keyof Traits, unknown[]>> = {
  timing: ["typical", "max", "instant", "varied"],
  undriven: [0x00, 0xff],
  undefinedAs: ["noise", "zeros", "ones"],
};

export function traitsFor(part: Part, options: Partial<Traits>): Traits {
  const traits = defaultTraits(part);
  for (const name of Object.keys(traits) as (keyof Traits)[]) {
    const value = options[name] ?? traits[name];
    const choices = CHOICES[name] ?? [true, false];
    if (!choices.includes(value) && !(name === "timing" && typeof value === "function")) {
      throw new InputError(`${name} must be one of ${choices.join(", ")}, not ${JSON.stringify(value)}.`);
    }
    Object.assign(traits, { [name]: value });
  }
  return traits;
}
