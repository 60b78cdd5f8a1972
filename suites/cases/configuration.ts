import { isAll } from "../../rigs/bytes";
import { hexBytes } from "../../specs/notation";
import type { Topic } from "../harness/case";
import { expectThat } from "../harness/outcomes";

/** The register that holds QE, which every quad command relies on. */
export const configuration: Topic = ({ check, part }) => {
  const read = part.find("config-read");
  if (!read) return;
  const [enable, disable] = [part.command("quad-enable"), part.command("quad-disable")];
  const register = part.configuration;
  const fixed = Object.keys(register.fields).filter((id) => register.fields[id].value !== undefined);

  check("quad/configuration", {
    title: "The Configuration Register has its fixed bits, and repeats while CS is low",
    uses: [read],
    covers: ["rule/config-repeats", ...fixed.map((id) => `configuration/${id}`)],
    profile: "quick",
    readOnly: true,
    async run({ chip }) {
      const bytes = await chip.send(read, { receive: 8 });
      const detail = `it reads ${hexBytes(bytes)}`;
      expectThat(
        fixed.every((id) => register.holdsFixed(id, bytes)),
        "The Configuration Register has wrong fixed bits",
        detail,
      );
      expectThat(isAll(bytes, bytes[0]), "The Configuration Register does not repeat", detail);
    },
  });

  check("quad/enable-and-disable", {
    title: "The QE bit follows Quad Enable and Quad Disable",
    uses: [enable, disable],
    covers: ["configuration/qe"],
    profile: "quick",
    async run({ chip }) {
      for (const command of [disable, enable, disable].slice((await chip.quadEnabled()) ? 0 : 1)) {
        await chip.send(command);
        expectThat((await chip.quadEnabled()) === (command === enable), `QE is wrong after ${command.label}`);
      }
    },
  });
};
