import { shippedSpecs, type NamedSpec } from "../../specs/catalogue";
import type { Geometry } from "../../specs/geometry";
import { hexByte, hexBytes } from "../../specs/notation";
import { Part, type PartOptions } from "../../specs/part";
import { Register } from "../../specs/register";
import type { Spec } from "../../specs/schema";
import type { Guard } from "../guard";
import { StaysBusy, type DriverOptions } from "./driver";
import { checkLink, rouse, type Probe } from "./probe";

/** The chip answers steadily, but not as the part named or any known one does. The exit code is 1. */
export class WrongChip extends Error {
  override readonly name = "WrongChip";

  constructor(
    message: string,
    readonly probe: Probe,
    /** The requirement that the answers break. */
    readonly broken = "identity",
  ) {
    super(message);
  }
}

export interface Identified {
  part: Part;
  /** The page size that the chip is in. */
  geometry: Geometry;
  probe: Probe;
  /** Every spec that fits, oldest first. Revisions of one part share an ID. */
  fitting: Spec[];
}

function fits(spec: Spec, { id, status }: Probe): boolean {
  return hexBytes(id) === (spec.identity.jedecId ?? "") && new Register(spec.status).holdsFixed("density", status);
}

export function longestOperationUs(part: Part): number {
  return Math.max(...part.commands.map((command) => part.busyDuration(command).longestUs));
}

const describeProbe = ({ id, status }: Probe): string =>
  `${id.length > 0 ? `ID ${hexBytes(id)}` : "no ID"} and status ${hexByte(status[0])}`;

const namesOf = (specs: Spec[]): string => [...new Set(specs.map(({ name }) => name))].join(" or ");

function resemblance(probe: Probe): string {
  const exact = shippedSpecs().filter((spec) => fits(spec, probe));
  if (exact.length > 0) return `It resembles an ${namesOf(exact)}.`;
  const sameDevice = shippedSpecs().filter(({ identity }) =>
    identity.jedecId?.startsWith(hexBytes(probe.id.subarray(0, 2)) || "none"),
  );
  if (sameDevice.length > 0) return `It resembles an ${namesOf(sameDevice)}, but matches no known part exactly.`;
  const sameDensity = shippedSpecs().filter((spec) => new Register(spec.status).holdsFixed("density", probe.status));
  return sameDensity.length > 0
    ? `Only its density code resembles a known part: ${namesOf(sameDensity)}.`
    : "It resembles no known part.";
}

/** A grade that nobody has stated is the one with the lowest limits, so that no clock is too fast for the chip. */
export function benchPart({ spec, orderingCode }: NamedSpec, options: PartOptions): Part {
  const [lowest] = Object.keys(spec.grades).sort((a, b) => spec.grades[a].vccMin - spec.grades[b].vccMin);
  return new Part(spec, { ...options, orderingCode, grade: options.grade ?? (orderingCode ? undefined : lowest) });
}

export function geometryFound(part: Part, status: Uint8Array): Geometry {
  const binary = part.status.isSet("binaryPages", status);
  return part.geometries.find((geometry) => geometry.binary === binary) ?? part.geometries[0];
}

/** Wakes the chip, checks the link, and finds out whether the chip is `named`, or else which shipped part it is. */
export async function identify(
  guard: Guard,
  named: Part | undefined,
  options: PartOptions & DriverOptions = {},
): Promise<Identified> {
  const candidates = named ? [named] : shippedSpecs().map((spec) => new Part(spec));
  const staysBusy = await rouse(guard, Math.max(...candidates.map(longestOperationUs)), options).then(
    () => undefined,
    (error: unknown) => (error instanceof StaysBusy ? error : Promise.reject(error)),
  );
  const probe = await checkLink(guard);
  const fitting = candidates.map(({ spec }) => spec).filter((spec) => fits(spec, probe));
  const newest = fitting.at(-1);
  // A link that shifts the bits also looks busy, but then nothing else fits.
  if (staysBusy) throw newest ? new WrongChip(staysBusy.message, probe, "status/ready") : staysBusy;
  if (!newest) {
    const wanted = named?.spec.identity.jedecId ? `ID ${named.spec.identity.jedecId}` : "no ID";
    const verdict = named
      ? `The chip is not an ${named.spec.name} (${wanted}, density code ${named.spec.status.density.value})`
      : "The chip is not a known part";
    const broken = named && hexBytes(probe.id) === named.spec.identity.jedecId ? "status/density" : undefined;
    throw new WrongChip(`${verdict}: it gives ${describeProbe(probe)}. ${resemblance(probe)}`, probe, broken);
  }
  const part = named ?? benchPart({ spec: newest }, { ...options, orRevisions: fitting.slice(0, -1) });
  return { part, geometry: geometryFound(part, probe.status), probe, fitting };
}
