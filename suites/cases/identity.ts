import { hexBytes } from "../../specs/notation";
import type { Topic } from "../harness/case";
import { expectThat } from "../harness/outcomes";
import { basicUse } from "../trials/common-checks";

export const identity: Topic = ({ check, part }) => {
  for (const command of part.all("id-read"))
    check("identity/id", { ...basicUse(command, ["identity"]), title: "The ID is the datasheet's", readOnly: true });

  for (const command of part.all("status-read")) {
    check(`identity/density/${command.tag}`, {
      ...basicUse(command, ["status/density", "identity", ...(command.legacy ? ["rule/legacy-read-lag"] : [])]),
      title: `${command.label} gives the part's density code`,
      readOnly: true,
    });
  }

  check("identity/status-length", {
    title: `The status has ${part.status.length === 1 ? "one byte" : "two bytes"}, as this generation's does`,
    covers: ["identity", "rule/status-repeats"],
    profile: "quick",
    foundation: true,
    readOnly: true,
    async run({ chip }) {
      const { bytes, isRight } = await chip.readStatusLength();
      const other = part.status.length === 1 ? "a newer" : "an older";
      expectThat(
        isRight,
        `The status repeats as ${other} generation's does, or not at all`,
        `it reads ${hexBytes(bytes)}`,
      );
    },
  });
};
