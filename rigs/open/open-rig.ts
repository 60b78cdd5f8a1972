import { InputError } from "../../specs/input/input-error";
import { openController } from "../controller/open-controller";
import type { Rig } from "../rig";
import { splitLink, type RigConfig } from "../rig-file";
import { openSerprog } from "../serprog/serprog-rig";

/** Opens the rig at the end of a link, as one `Rig` for each of its sockets. The caller closes them all. */
export async function openRigs(config: RigConfig): Promise<Rig[]> {
  const { kind } = splitLink(config);
  if (kind === "serprog") return [await openSerprog(config)];
  if (kind === "controller") return openController(config);
  throw new InputError(
    `This needs a chip on a link, such as --rig serprog:/dev/ttyACM0, not "${config.link}". ` +
      '"at45 emulate" puts an emulated chip on one.',
  );
}
