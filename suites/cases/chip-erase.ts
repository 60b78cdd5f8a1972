import { Refusal } from "../../rigs/guard";
import { inBatches } from "../../rigs/driver/driver";
import { pagesOf } from "../../specs/geometry";
import type { Topic } from "../harness/case";
import { expectThat, skipUnless } from "../harness/outcomes";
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

  check("erase/chip/spares-protected", {
    title: `${command.label}, with bytes after its opcode, clears an unprotected sector and spares the rest`,
    uses: [command],
    covers: ["rule/chip-erase-skips-protected", "rule/chip-erase-ignores-extra-bytes", ...underErratum],
    profile: "quick",
    run: (bench) => expectChipEraseClearsOneSector(bench, { data: Uint8Array.of(0x00, 0x00) }),
  });

  check("erase/chip/clears-array", {
    title: `${command.label} clears the array`,
    uses: [command],
    covers: ["rule/erase-extent", ...underErratum],
    profile: "full",
    async run(bench) {
      skipIfWpIsTiedLow(bench);
      await expectClears(bench, command.label, bench.space.sectors, () => bench.chip.send(command));
    },
  });

  check("erase/chip/wp-falls-meanwhile", {
    title: `WP falling during ${command.label} guards nothing until the erase has ended`,
    uses: [command],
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
