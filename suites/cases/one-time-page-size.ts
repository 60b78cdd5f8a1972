import { powerCycle } from "../../rigs/driver/settle";
import type { Topic } from "../harness/case";
import { expectPageSize, skipIfDataCouldNotComeBack } from "../trials/page-size";
import { checkBusyTime } from "../trials/time-checks";

/** The very last topic, since afterwards the chip no longer has the page size that the other cases were made for. */
export const oneTimePageSize: Topic = ({ check, part }) => {
  if (!part.hasRule("page-size-once")) return;
  const command = part.command("binary-pages");
  const [, binary] = part.geometries;

  check("page-size/set-once", {
    title: `After ${command.label} and a power cycle the pages have ${binary.pageSize} bytes, for good`,
    uses: [command],
    covers: ["rule/page-size-once", "status/binaryPages"],
    needs: ["power"],
    profile: "quick",
    async run(bench) {
      const { chip } = bench;
      skipIfDataCouldNotComeBack(bench);
      await chip.send(command);
      if (!chip.geometry.binary)
        bench.observe("status before the power cycle", (await chip.flag("binaryPages")) ? "binary" : "standard");
      for (const when of ["after a power cycle", "after a second power cycle"]) {
        await chip.run(powerCycle(chip));
        await expectPageSize(bench, binary, when);
      }
    },
  });

  checkBusyTime(check, command);
};
