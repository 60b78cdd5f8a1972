import { isAll, sameBytes } from "../../rigs/bytes";
import { shippedSpecs } from "../../specs/catalogue";
import type { Command } from "../../specs/command";
import type { Part } from "../../specs/part";
import type { Topic } from "../harness/case";
import { expectThat } from "../harness/outcomes";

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

export const generation: Topic = ({ check, part }) => {
  if (plainReads(part).length < 2) return;
  check("identity/generation", {
    title: "The chip knows the read commands of the generation that its ID claims",
    covers: ["identity"],
    profile: "quick",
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
};
