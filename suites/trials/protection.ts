/** The Sector Protection Register is rated for few cycles, so the cases share two layouts of marks. */
import { setProtection, setProtectionRegister, toRegisterLength } from "../../rigs/driver/settle";
import type { Geometry, Sector } from "../../specs/geometry";
import type { Bench } from "../harness/case";
import { expectBytes } from "../harness/mismatch";
import { expectThat, SetUpFailure, skipUnless } from "../harness/outcomes";
import { sentence, type Prepare } from "./trial";

const hasEvenParity = (count: number): boolean => count === 0 || hasEvenParity(count >> 1) === (count % 2 === 0);

/**
 * Half of the writable sectors, the first working sector among them. The choice follows the Thue–Morse sequence, in
 * which flipping any one address bit leads to the other half, so a mark that lands on the wrong sector shows.
 */
export function halfOfSectors({ space }: Bench, other = false): Sector[] {
  const working = space.sectors.indexOf(space.sector());
  const marks = space.sectors.map((_, at) => hasEvenParity(at ^ working));
  space.sectors.forEach((sector, at) => {
    if (at > working && sector.registerByte === space.sectors[at - 1].registerByte) marks[at] = !marks[at - 1];
  });
  return space.sectors.filter((_, at) => marks[at] !== other);
}

export function marksFor({ chip }: Bench, sectors: Sector[]): Uint8Array {
  const marks = new Uint8Array(chip.sectorBytesInUse);
  for (const { registerByte, registerMask } of sectors) marks[registerByte] |= registerMask;
  return marks;
}

/** A sector register without its don't-care bits. */
export function sectorBitsOf(register: Uint8Array, { sectors }: Geometry): Uint8Array {
  const bits = new Uint8Array(register.length);
  for (const { registerByte, registerMask } of sectors) bits[registerByte] |= register[registerByte] & registerMask;
  return bits;
}

export async function expectMarks(bench: Bench, sectors: Sector[], complaint: string): Promise<void> {
  const { chip } = bench;
  const register = await chip.send("protection-read", { receive: chip.sectorBytesInUse });
  expectBytes(sectorBitsOf(register, chip.geometry), marksFor(bench, sectors), complaint);
}

export function skipIfWpIsTiedLow({ wpTiedLow }: Bench): void {
  skipUnless(!wpTiedLow, "needs WP high: protection cannot be turned off, so the board seems to tie WP low");
}

export async function mark(bench: Bench, sectors: Sector[]): Promise<void> {
  skipIfWpIsTiedLow(bench);
  if (!(await setProtectionRegister(bench.chip, marksFor(bench, sectors))))
    throw new SetUpFailure("The Sector Protection Register does not hold the marks that were programmed", {
      breaks: "command/protection-program",
    });
}

/** Marks half of the sectors. Returns a page in a marked sector and one in an unmarked sector. */
export async function markHalf(bench: Bench): Promise<{ guarded: number; free: number }> {
  const { space } = bench;
  const marked = halfOfSectors(bench);
  let unmarked = space.sector(1);
  for (let index = 2; marked.includes(unmarked); index++) unmarked = space.sector(index);
  await mark(bench, marked);
  return { guarded: space.page(), free: space.page(unmarked) };
}

export async function enableProtection({ chip }: Bench): Promise<void> {
  if (!(await setProtection(chip, true)))
    throw new SetUpFailure("Protection could not be enabled", { breaks: "status/protect" });
}

export const protectionEnable: Prepare = async (bench, command, aim) => {
  skipIfWpIsTiedLow(bench);
  await setProtection(bench.chip, false);
  const isOn = (): Promise<boolean> => bench.chip.flag("protect");
  return {
    command,
    fields: aim,
    expectDone: async (_, when) => expectThat(await isOn(), sentence(command.label, when, "did not set PROTECT")),
    expectIgnored: async (_, when) => expectThat(!(await isOn()), sentence(command.label, when, "set PROTECT")),
  };
};

export const protectionErase: Prepare = async (bench, command, aim) => {
  const marked = halfOfSectors(bench);
  await markHalf(bench);
  return {
    command,
    fields: aim,
    expectDone: (_, when) =>
      expectMarks(bench, bench.chip.geometry.sectors, sentence(command.label, when, "did not mark every sector")),
    expectIgnored: (_, when) => expectMarks(bench, marked, sentence(command.label, when, "changed the register")),
  };
};

export const protectionProgram: Prepare = async (bench, command, aim) => {
  const { chip } = bench;
  const marked = halfOfSectors(bench);
  skipIfWpIsTiedLow(bench);
  await chip.send("protection-erase");
  return {
    command,
    fields: { ...aim, data: toRegisterLength(chip, marksFor(bench, marked)) },
    expectDone: (_, when) => expectMarks(bench, marked, sentence(command.label, when, "left the register wrong")),
    expectIgnored: (_, when) =>
      expectMarks(bench, chip.geometry.sectors, sentence(command.label, when, "changed the register")),
  };
};
