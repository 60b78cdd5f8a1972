/** A good chip that takes every liberty its datasheet leaves, drawn from a seed. */
import type { EmulatorOptions } from "../../rigs/emulator/emulator";
import { variedHistory } from "../../rigs/emulator/history";
import { variedTraits } from "../../rigs/emulator/traits";
import { Random } from "../../rigs/random";
import type { Profile } from "../../reports/record";
import type { Part } from "../../specs/part";

const PROFILES: Profile[] = ["quick", "full", ...Array<Profile>(8).fill("standard")];

export function oddChip(parts: Part[], seed: number): { chip: EmulatorOptions & { part: Part }; profile: Profile } {
  const random = new Random(seed, "odd chip");
  const part = random.pick(parts);
  const { pageSize, sectors } = random.pick(part.geometries);
  const lockable = part.spec.registers ? sectors.map(({ name }) => name) : [];
  const chip = { part, pageSize, seed, ...variedTraits(part, seed), ...variedHistory(lockable, seed) };
  return { chip, profile: random.pick(PROFILES) };
}
