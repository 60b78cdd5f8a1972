import { sameBytes } from "../../rigs/bytes";
import { PAGE_PROGRAMS, type Command } from "../../specs/command";
import type { Part } from "../../specs/part";
import type { Bench } from "../harness/case";
import { expectRequirement } from "../harness/outcomes";
import { carryOut, commandsFor, prepare } from "./prepare";

/** Something that guards part of the array and can be taken away again. */
export interface Barrier {
  guarded: number;
  /** A page that it leaves writable. */
  free: number;
  when: string;
  raise(): Promise<unknown>;
  lower(): Promise<unknown>;
}

export const programsAndErases = (part: Part): Command[] =>
  commandsFor(part, ...PAGE_PROGRAMS, "page-erase", "block-erase", "sector-erase");

export async function expectEpeClear({ chip }: Bench, command: Command, when: string): Promise<void> {
  expectRequirement("status/epe", !(await chip.flag("epe")), `${command.label} ${when} set EPE`);
}

/** The command leaves the guarded page alone. As a control, it works on the free page with the barrier still up. */
export async function expectRefused(bench: Bench, command: Command, barrier: Barrier): Promise<void> {
  const refused = await prepare(bench, command, { page: barrier.guarded });
  await barrier.raise();
  await refused.expectIgnored(await bench.chip.attempt(command, refused.fields), barrier.when);
  await expectEpeClear(bench, command, barrier.when);

  await carryOut(bench, await prepare(bench, command, { page: barrier.free }), `outside the area ${barrier.when}`);
  await barrier.lower();
}

/** Tries to change each page with the quickest program, and checks that exactly the guarded ones refuse. */
export async function expectGuarded(
  bench: Bench,
  pages: number[],
  isGuarded: (page: number) => boolean,
  { raise, lower, when }: Partial<Barrier> & Pick<Barrier, "when">,
): Promise<void> {
  const { chip, array, fresh } = bench;
  const program = chip.part.command("erase-program", 1);
  const before = await array.read(pages);
  let data = fresh();
  // When a failure is repeated, a page may hold this data from the first time.
  while ([...before.values()].some((held) => sameBytes(held, data))) data = fresh();
  await chip.loadBuffer(1, data);

  await raise?.();
  for (const page of pages) await chip.attempt(program, { page });
  await lower?.();

  const expected = new Map([...before].map(([page, held]) => [page, isGuarded(page) ? held : data]));
  await array.expect(expected, (page) => {
    const outcome = isGuarded(page) ? "could be programmed" : "refused a program, though it is outside the area";
    return `Page ${page} of sector ${chip.geometry.sectorOf(page).name} ${outcome} ${when}`;
  });
}
