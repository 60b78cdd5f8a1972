import { Refusal } from "../../rigs/guard";
import { inBatches } from "../../rigs/driver/driver";
import { pagesOf } from "../../specs/geometry";
import type { Topic } from "../harness/case";
import { expectThat, skipUnless } from "../harness/outcomes";
import { expectBuffer, loadFresh } from "../trials/buffers";
import { resume, suspend } from "../trials/interruption";
import { markHalf, skipIfWpIsTiedLow } from "../trials/protection";
import { checkBusyTime } from "../trials/time-checks";
import { expectChipEraseClearsOneSector, expectClears } from "../trials/whole-chip";
import { setWp } from "../trials/wp-pin";

export const chipErase: Topic = ({ check, part, geometry }) => {
  const blockErase = part.command("block-erase");
  const command = part.find("chip-erase");
  const errata = Object.keys(part.spec.errata).filter((id) => command && part.spec.errata[id].command === command.id);
  const underErratum = errata.map((id) => `erratum/${id}`);

  if (!command || errata.length > 0) {
    check("erase/chip/by-blocks", {
      title: `${blockErase.label} of each block in turn clears the array`,
      uses: [blockErase],
      covers: [...underErratum, "rule/erase-extent"],
      profile: "full",
      run: (bench) =>
        expectClears(bench, "Erasing by blocks", bench.space.sectors, async () => {
          const blocks = bench.space.sectors.flatMap(pagesOf).filter((page) => page % geometry.pagesPerBlock === 0);
          for (const batch of inBatches(blocks))
            await bench.chip.run(batch.flatMap((page) => bench.chip.frames.untilDone(blockErase, { page })));
        }),
    });
  }
  if (!command) return;

  if (errata.length > 0) {
    check("erase/chip/refused-under-erratum", {
      title: `The guard keeps ${command.label} from a chip under the erratum`,
      covers: underErratum,
      async run({ chip }) {
        skipUnless(part.erratumAgainst(command) !== undefined, "needs a chip whose date code is under the erratum");
        skipUnless(!chip.guard.allows("errata"), "needs a run without --allow errata");
        const outcome = await chip.guard.run([chip.frames.of(command)]).catch((error: unknown) => error);
        expectThat(outcome instanceof Refusal, `${command.label} was let through to a chip under the erratum`);
      },
    });
  }

  const erases = { uses: [command], deliberate: part.erratumAgainst(command) !== undefined };

  check("erase/chip/spares-protected", {
    title: `${command.label}, with bytes after its opcode, clears an unprotected sector and spares the rest`,
    ...erases,
    covers: ["rule/chip-erase-skips-protected", "rule/chip-erase-ignores-extra-bytes", ...underErratum],
    profile: "quick",
    run: (bench) => expectChipEraseClearsOneSector(bench, () => bench.chip.send(command, { data: new Uint8Array(2) })),
  });

  check("erase/chip/spares-under-wp", {
    title: `With WP low, ${command.label} spares the marked sectors`,
    ...erases,
    covers: ["rule/wp-protects-marked"],
    needs: ["wp"],
    profile: "full",
    run: (bench) => expectChipEraseClearsOneSector(bench, undefined, () => setWp(bench, false)),
  });

  check("erase/chip/buffers", {
    title: `${command.label} changes no buffer, and a buffer can be written while it runs`,
    ...erases,
    covers: ["rule/buffers-independent", "rule/busy-commands"],
    profile: "full",
    run: (bench) =>
      expectChipEraseClearsOneSector(bench, async () => {
        const { chip } = bench;
        const held = [];
        for (const buffer of part.buffers) held.push(await loadFresh(bench, buffer));
        await chip.run([chip.frames.of(command)]);
        held[0] = await loadFresh(bench, 1);
        await chip.run([chip.frames.waitFor(command)]);
        for (const buffer of part.buffers)
          await expectBuffer(bench, buffer, held[buffer - 1], `Buffer ${buffer} is wrong after ${command.label}`);
      }),
  });

  if (command.suspendable) {
    check("erase/chip/suspends", {
      title: `${command.label} can be suspended, and finishes after Resume`,
      ...erases,
      uses: [part.command("suspend"), command],
      covers: ["status/es"],
      profile: "full",
      run: (bench) =>
        expectChipEraseClearsOneSector(bench, async () => {
          const erasing = { command, fields: {}, expectDone: async () => {}, expectIgnored: async () => {} };
          await suspend(bench, erasing);
          await resume(bench, erasing);
        }),
    });
  }

  check("erase/chip/clears-array", {
    title: `${command.label} clears the array`,
    ...erases,
    covers: ["rule/erase-extent", ...underErratum],
    profile: "full",
    async run(bench) {
      skipIfWpIsTiedLow(bench);
      await expectClears(bench, command.label, bench.space.sectors, () => bench.chip.send(command));
    },
  });

  check("erase/chip/wp-falls-meanwhile", {
    title: `WP falling during ${command.label} guards nothing until the erase has ended`,
    ...erases,
    covers: ["rule/wp-waits-for-chip-erase"],
    needs: ["wp"],
    profile: "full",
    async run(bench) {
      const { chip, space } = bench;
      await markHalf(bench);
      await expectClears(bench, `${command.label} with WP falling`, space.sectors, async () => {
        await chip.run([chip.frames.of(command), chip.frames.status()]);
        await setWp(bench, false);
        await chip.run([chip.frames.waitFor(command)]);
      });
    },
  });

  checkBusyTime(check, command);
};
