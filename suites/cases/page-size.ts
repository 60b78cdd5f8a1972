import { powerCycle } from "../../rigs/driver/settle";
import type { Topic } from "../harness/case";
import { expectPageSize, skipIfDataCouldNotComeBack } from "../trials/page-size";
import { softwareReset } from "../trials/resets";
import { checkBusyTime } from "../trials/time-checks";

/** The reversible switch. Data is undefined across it, so these come after every case that relies on the array. */
export const pageSize: Topic = ({ check, part, geometry }) => {
  const other = part.geometries.find((it) => it !== geometry);
  if (!other || !part.hasRule("page-size-reversible")) return;
  const [away, back] = [other, geometry].map(({ binary }) => part.command(binary ? "binary-pages" : "standard-pages"));

  check("page-size/switches", {
    title: `The chip switches to ${other.pageSize}-byte pages and back, each time at once`,
    uses: [away, back],
    covers: ["rule/page-size-reversible", "status/binaryPages", "rule/reset-keeps-settings"],
    profile: "quick",
    async run(bench) {
      skipIfDataCouldNotComeBack(bench);
      const { chip } = bench;
      await chip.send(away);
      await expectPageSize(bench, other, `after ${away.label}`);
      await chip.run(softwareReset(bench));
      await expectPageSize(bench, other, "after a Software Reset");
      await chip.send(back);
      await expectPageSize(bench, geometry, `after ${back.label}`);
    },
  });

  check("page-size/survives-power-cycle", {
    title: "A page size survives a power cycle",
    uses: [away, back],
    covers: ["rule/page-size-reversible"],
    needs: ["power"],
    async run(bench) {
      skipIfDataCouldNotComeBack(bench);
      for (const command of [away, back]) {
        await bench.chip.send(command);
        await bench.chip.run(powerCycle(bench.chip));
        await expectPageSize(bench, command === away ? other : geometry, `after ${command.label} and a power cycle`);
      }
    },
  });

  for (const command of [away, back]) checkBusyTime(check, command);
};
