import { isAll, sameBytes } from "../../rigs/bytes";
import { shippedSpecs } from "../../specs/catalogue";
import type { Command } from "../../specs/command";
import { hexBytes } from "../../specs/notation";
import type { Part } from "../../specs/part";
import type { Topic } from "../harness/case";
import { expectThat } from "../harness/outcomes";
import { basicUse } from "../trials/common-checks";

/** The shipped parts of the same size that have every command but the `missing` ones. */
function resemblance(part: Part, missing: Command[]): string {
  const similar = shippedSpecs().filter(({ status, commands }) => {
    const opcodes = Object.values(commands).map(({ opcode }) => opcode);
    const agrees = (command: Command): boolean => opcodes.includes(command.opcode) !== missing.includes(command);
    return status.density.value === part.spec.status.density.value && plainReads(part).every(agrees);
  });
  const names = [...new Set(similar.map(({ name }) => name))];
  return names.length > 0 ? `it behaves like an ${names.join(" or ")}` : "it behaves like no known part";
}

const plainReads = (part: Part): Command[] => part.all("array-read").filter((it) => it.lines === 1 && !it.legacy);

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
    readOnly: true,
    async run({ chip }) {
      const bytes = await chip.receive([chip.frames.status({ receive: 4 })]);
      const hasDensity = [1, 2, 3].map((at) => part.status.holdsFixed("density", bytes.subarray(at)));
      const isRight = hasDensity.every((has, at) => has === ((at + 1) % part.status.length === 0));
      const other = part.status.length === 1 ? "a newer" : "an older";
      expectThat(
        isRight,
        `The status repeats as ${other} generation's does, or not at all`,
        `it reads ${hexBytes(bytes)}`,
      );
    },
  });

  if (plainReads(part).length > 1) {
    check("identity/generation", {
      title: "The chip knows the read commands of the generation that its ID claims",
      covers: ["identity"],
      async run({ chip, array, space }) {
        const page = space.page();
        const [data] = (await array.fill(page)).values();
        const missing: Command[] = [];
        for (const command of plainReads(part)) {
          const read = await chip.send(command, { page, receive: 16 });
          if (isAll(read, read[0]) && !sameBytes(read, data.subarray(0, 16))) missing.push(command);
        }
        const names = missing.map(({ tag }) => tag).join(" and ");
        expectThat(missing.length === 0, `The chip does not answer ${names}`, resemblance(part, missing));
      },
    });
  }
};
