import { filled } from "../../rigs/bytes";
import { powerCycle } from "../../rigs/driver/settle";
import type { Command } from "../../specs/command";
import type { Bench, Topic } from "../harness/case";
import { expectThat, skipUnless } from "../harness/outcomes";
import { expectLocked, lock, lockedPageWithData, lockedSectors, putOwnDataBack } from "../trials/locking";
import { expectWorks } from "../trials/prepare";
import { expectEpeClear, expectGuarded, programsAndErases } from "../trials/refusal";
import { restartsOf } from "../trials/resets";
import { checkBusyTime } from "../trials/time-checks";
import { endsOf, expectChipEraseClearsOneSector } from "../trials/whole-chip";
import { setWp } from "../trials/wp-pin";

/** A locked page cannot be set up for a trial, so it is offered zeros, which would show on any data. */
async function expectLockedPageRefuses(bench: Bench, command: Command, page: number): Promise<void> {
  const { chip, array } = bench;
  const zeros = filled(chip.geometry.pageSize, 0x00);
  const before = await array.read([page]);
  const takesData = command.address === "page-byte";
  if (command.buffer) await chip.loadBuffer(command.buffer, zeros);
  const target = command.address === "sector" ? chip.geometry.sectorOf(page).firstPage : page;

  await chip.attempt(command, {
    page: target,
    data: takesData ? zeros.subarray(0, chip.frames.roomAfter(command)) : undefined,
  });

  await array.expect(before, () => `${command.label} changed page ${page}, in a locked sector`);
  await expectEpeClear(bench, command, "in a locked sector");
}

export const lockdown: Topic = ({ check, part, geometry }) => {
  const command = part.find("lockdown");
  if (!command) return;
  const program = part.command("erase-program");
  const locks = { uses: [command, part.command("lockdown-read")], covers: ["rule/lockdown-permanent"] };

  check("lockdown/locks-sector", {
    ...locks,
    title: `${command.label}, with its don't-care bits at 1, locks the sector of its address`,
    profile: "quick",
    async run(bench) {
      const page = await lockedPageWithData(bench, { byte: geometry.pageSize - 1, dontCare: 0xffffff });
      await expectLockedPageRefuses(bench, program, page);
    },
  });

  for (const change of programsAndErases(part)) {
    check(`lockdown/refuses/${change.tag}`, {
      title: `${change.label} spares a locked sector and works on another`,
      uses: [change, command],
      covers: ["rule/lockdown-permanent", "rule/epe-clear-on-refusal"],
      async run(bench) {
        await expectLockedPageRefuses(bench, change, await lockedPageWithData(bench));
        await expectWorks(bench, change, {}, "outside the locked sector");
      },
    });
  }

  for (const erase of part.all("chip-erase")) {
    check(`lockdown/refuses/${erase.tag}`, {
      title: `${erase.label} spares a locked sector and clears another`,
      uses: [erase, command],
      covers: ["rule/chip-erase-skips-protected", "rule/lockdown-permanent"],
      deliberate: part.erratumAgainst(erase) !== undefined,
      async run(bench) {
        await lockedPageWithData(bench);
        await expectChipEraseClearsOneSector(bench);
      },
    });
  }

  for (const { id, name, needs, steps } of restartsOf(part)) {
    check(`lockdown/survives-${id}`, {
      ...locks,
      title: `A sector stays locked through ${name}`,
      covers: ["rule/lockdown-permanent", id === "reset" ? "rule/reset-keeps-settings" : "rule/settings-nonvolatile"],
      needs,
      async run(bench) {
        const page = await lockedPageWithData(bench);
        const before = await lockedSectors(bench);
        await bench.chip.run(steps(bench));
        await expectLocked(bench, before, `The Sector Lockdown Register changed with ${name}`);
        await expectLockedPageRefuses(bench, program, page);
      },
    });
  }

  check("lockdown/survives-protection-erase", {
    ...locks,
    title: "A sector stays locked when the Sector Protection Register is erased",
    async run(bench) {
      await lockedPageWithData(bench);
      const before = await lockedSectors(bench);
      await bench.chip.attempt(part.command("protection-erase"));
      await expectLocked(bench, before, "Erasing the Sector Protection Register changed the Sector Lockdown Register");
    },
  });

  check("lockdown/while-wp-low", {
    ...locks,
    title: `${command.label} works while WP is low`,
    covers: ["rule/wp-allows-lockdown"],
    needs: ["wp"],
    run: (bench) => lock(bench, bench.space.sector(), {}, (send) => setWp(bench, false).then(send)),
  });

  check("lockdown/address-bits", {
    ...locks,
    title: `${command.label} obeys each sector address bit on its own, and tells the halves of sector 0 apart`,
    async run(bench) {
      const { space } = bench;
      const last = geometry.sectors[geometry.sectors.length - 1];
      const isOneBitFromLast = (number: number): boolean => Number.isInteger(Math.log2(number ^ last.registerByte));
      const wanted = geometry.sectors.filter(
        ({ registerByte }) => registerByte === 0 || isOneBitFromLast(registerByte),
      );
      const unlocked = wanted.filter((sector) => space.sectors.includes(sector));
      skipUnless(unlocked.length > 0, "needs sectors that are not locked yet");
      for (const sector of unlocked.reverse()) await lock(bench, sector);
      const locked = await lockedSectors(bench);
      const pages = endsOf(geometry.sectors).filter(
        (it) => space.isWritable(it) || unlocked.includes(geometry.sectorOf(it)),
      );
      await expectGuarded(bench, pages, (page) => locked.includes(geometry.sectorOf(page)), {
        when: "of the locked sectors",
      });
    },
  });

  checkBusyTime(check, command);

  const freeze = part.find("freeze");
  if (!freeze) return;

  const expectFrozen = async (bench: Bench, when: string): Promise<void> => {
    const sector = bench.space.sector();
    expectThat(!(await bench.chip.flag("sle")), `SLE is 1 ${when}`);
    const before = await lockedSectors(bench);
    await putOwnDataBack(bench, sector);
    await bench.chip.attempt(command, { page: sector.firstPage });
    await expectLocked(bench, before, `${command.label} was obeyed ${when}`);
  };

  check("lockdown/freeze", {
    title: `${freeze.label} clears SLE, and no more sectors can be locked`,
    uses: [freeze, command],
    covers: ["rule/freeze-permanent", "status/sle"],
    profile: "quick",
    async run(bench) {
      if (await bench.chip.flag("sle")) await bench.chip.send(freeze);
      await expectFrozen(bench, `after ${freeze.label}`);
    },
  });

  check("lockdown/freeze/survives-power-cycle", {
    title: "A freeze survives a power cycle",
    uses: [freeze, command],
    covers: ["rule/freeze-permanent"],
    needs: ["power"],
    async run(bench) {
      if (await bench.chip.flag("sle")) await bench.chip.send(freeze);
      await bench.chip.run(powerCycle(bench.chip));
      await expectFrozen(bench, "after a freeze and a power cycle");
    },
  });

  checkBusyTime(check, freeze);
};
