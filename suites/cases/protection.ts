import { inverted, isErased, joined, sameBytes } from "../../rigs/bytes";
import { setProtection, setProtectionRegister, setQuad, toRegisterLength } from "../../rigs/driver/settle";
import { isMarked, lastPageOf, type Sector } from "../../specs/geometry";
import type { Bench, Topic } from "../harness/case";
import { expectThat, skipUnless } from "../harness/outcomes";
import { expectBuffer, loadFresh } from "../trials/buffers";
import { expectLocked } from "../trials/locking";
import { carryOut, expectWorks, prepare } from "../trials/prepare";
import {
  enableProtection,
  expectMarks,
  halfOfSectors,
  mark,
  markHalf,
  marksFor,
  skipIfWpIsTiedLow,
} from "../trials/protection";
import { expectGuarded, expectRefused, programsAndErases, type Barrier } from "../trials/refusal";
import { endsOf } from "../trials/whole-chip";

const softwareProtection = (bench: Bench): Pick<Barrier, "raise" | "lower" | "when"> => ({
  when: "under software protection",
  raise: () => enableProtection(bench),
  lower: () => setProtection(bench.chip, false),
});

async function expectMarksGuard(bench: Bench, marked: Sector[], pages: number[]): Promise<void> {
  await mark(bench, marked);
  const writable = pages.filter((page) => bench.space.isWritable(page));
  const isGuarded = (page: number): boolean => marked.includes(bench.chip.geometry.sectorOf(page));
  await expectGuarded(bench, writable, isGuarded, softwareProtection(bench));
}

/** Protection that cannot be turned off is a low WP only if the register is frozen too. */
async function expectRegisterFrozen({ chip }: Bench): Promise<void> {
  // With QE set, WP is a data line.
  await setQuad(chip, false);
  const marks = (): Promise<Uint8Array> => chip.send("protection-read", { receive: chip.sectorBytesInUse });
  const before = await marks();
  const change = isErased(before) ? "protection-program" : "protection-erase";
  await chip.attempt(
    chip.part.command(change),
    isErased(before) ? { data: toRegisterLength(chip, inverted(before)) } : {},
  );
  const isFrozen = sameBytes(await marks(), before);
  await setProtectionRegister(chip, before);
  expectThat(isFrozen, "PROTECT cannot be cleared, yet WP is not low: the Sector Protection Register can be changed");
}

export const protection: Topic = ({ check, part }) => {
  const enable = part.find("protection-enable");
  if (!enable) return;
  const [disable, erase, program, read] = (["disable", "erase", "program", "read"] as const).map((what) =>
    part.command(`protection-${what}`),
  );

  check("protection/enable-and-disable", {
    title: "The PROTECT bit follows Enable and Disable Sector Protection",
    uses: [enable, disable],
    covers: ["status/protect"],
    profile: "quick",
    async run(bench) {
      if (bench.wpTiedLow) await expectRegisterFrozen(bench);
      skipIfWpIsTiedLow(bench);
      expectThat(!(await bench.chip.flag("protect")), `PROTECT is set after ${disable.label}`);
      await expectWorks(bench, enable);
      await bench.chip.send(disable);
      expectThat(!(await bench.chip.flag("protect")), `PROTECT is set after ${disable.label}`);
    },
  });

  check("protection/register/erase-and-program", {
    title: "The Sector Protection Register erases to all marks, and takes the marks programmed",
    uses: [program, erase, read],
    covers: ["rule/buffers-independent"],
    profile: "quick",
    async run(bench) {
      const { chip } = bench;
      const other = part.buffers.find((buffer) => buffer !== program.buffer);
      const kept = other && (await loadFresh(bench, other));
      const trial = await prepare(bench, program);
      await expectMarks(bench, chip.geometry.sectors, `${erase.label} did not mark every sector`);
      await carryOut(bench, trial);
      if (kept)
        await expectBuffer(bench, other, kept, `Writing the Sector Protection Register changed buffer ${other}`);
    },
  });

  check("protection/register/apart-from-lockdown", {
    title: "The marks of the Sector Protection Register do not show in the Sector Lockdown Register",
    uses: part.all("lockdown-read"),
    async run(bench) {
      const { chip, found } = bench;
      skipUnless(found.lockdownRegister !== undefined, "needs a part with Sector Lockdown");
      const { lockdownRegister } = found;
      const locked = chip.geometry.sectors.filter((sector) => isMarked(lockdownRegister, sector));
      await markHalf(bench);
      await expectLocked(bench, locked, "The Sector Lockdown Register changed with the Sector Protection Register");
    },
  });

  check("protection/register/dont-care", {
    title: `${read.label} works with its dummy bytes at 1`,
    uses: [read],
    covers: ["rule/dont-care-bits"],
    readOnly: true,
    run: (bench) => expectWorks(bench, read, { dontCare: 0xffffff }, "with its dummy bytes at 1"),
  });

  for (const command of programsAndErases(part)) {
    check(`protection/refuses/${command.tag}`, {
      title: `With protection on, ${command.label} spares a marked sector and works on another`,
      uses: [command],
      covers: ["rule/software-protection", "rule/epe-clear-on-refusal"],
      run: async (bench) => expectRefused(bench, command, { ...(await markHalf(bench)), ...softwareProtection(bench) }),
    });
  }

  check("protection/marks-alone-do-nothing", {
    title: "With protection disabled again, a marked sector is writable",
    covers: ["rule/software-protection", `command/${disable.id}`],
    async run(bench) {
      const { guarded } = await markHalf(bench);
      const raise = async (): Promise<unknown> => enableProtection(bench).then(() => bench.chip.send(disable));
      await expectGuarded(bench, [guarded], () => false, {
        ...softwareProtection(bench),
        raise,
        when: "after Disable",
      });
    },
  });

  const checkEachSector = (other: boolean): void =>
    check(`protection/each-sector/${other ? "second-half" : "first-half"}`, {
      title: "Each mark guards the first and last page of its own sector, and no other",
      covers: ["rule/software-protection"],
      run: (bench) => expectMarksGuard(bench, halfOfSectors(bench, other), endsOf(bench.space.sectors)),
    });

  checkEachSector(false);

  check("protection/register/wraps", {
    title: "Data past the end of the Sector Protection Register goes to its first bytes",
    uses: [program],
    covers: ["rule/protection-register-wraps"],
    async run(bench) {
      const { chip } = bench;
      skipIfWpIsTiedLow(bench);
      const marked = halfOfSectors(bench, true);
      const marks = toRegisterLength(chip, marksFor(bench, marked));
      await chip.send(erase);
      await chip.send(program, { data: joined([inverted(marks), marks]) });
      await expectMarks(bench, marked, `${program.label} did not keep the last of twice its length of data`);
    },
  });

  checkEachSector(true);

  check("protection/each-boundary", {
    title: "Protection changes at the boundaries that had the same mark on both sides so far",
    covers: ["rule/software-protection"],
    async run(bench) {
      const { sectors } = bench.space;
      const half = halfOfSectors(bench);
      const untried = sectors.flatMap((upper, at) => {
        const lower = sectors.at(at + 1);
        return lower && half.includes(lower) === half.includes(upper) ? [lastPageOf(lower), upper.firstPage] : [];
      });
      skipUnless(untried.length > 0, "needs more writable sectors");
      const alternate = sectors.filter((_, at) => at % 2 === 0);
      await expectMarksGuard(bench, alternate, untried);
    },
  });

  check("protection/register/while-enabled", {
    title: "The Sector Protection Register can be erased and programmed while protection is on",
    uses: [program, erase],
    covers: ["rule/protection-register-while-enabled"],
    async run(bench) {
      await mark(bench, halfOfSectors(bench, true));
      await enableProtection(bench);
      await expectWorks(bench, program, {}, "with protection on");
      expectThat(await bench.chip.flag("protect"), "Writing the Sector Protection Register turned protection off");
    },
  });
};
