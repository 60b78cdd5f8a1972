/** `npm run rig:sim`: the controller's real firmware in avr8js, with emulated chips in its sockets. */
import { Command, InvalidArgumentError, Option } from "commander";
import { wholeNumber } from "../../cli/arguments";
import { examples } from "../../cli/output";
import { Emulator, type Clock } from "../../rigs/emulator";
import { injectFaults } from "../../rigs/faults";
import { parseHostPort } from "../../rigs/link/address";
import { MEBIBYTE, readBytes } from "../../specs/input/text-file";
import { CHIP_SELECTS, WIRES, type Wire } from "./bench";
import { buildFirmware } from "./firmware";
import { Noise } from "./noise";
import { runScript } from "./script";
import { serve } from "./server";
import { Simulator } from "./simulator";

interface Flags {
  part: string;
  listen: string;
  pageSize?: number;
  timing: "typical" | "max" | "instant";
  image?: string;
  fault?: string[];
  sockets: number;
  noise?: number;
  loose?: Wire[];
  mhz: string;
  seed: number;
  everyCycle?: boolean;
}

const MAX_IMAGE_BYTES = 64 * MEBIBYTE;

function share(text: string): number {
  if (text.trim() !== "" && Number(text) >= 0 && Number(text) <= 1) return Number(text);
  throw new InvalidArgumentError("Give a share from 0 to 1, such as 0.001.");
}

async function simulate({ part, pageSize, timing, seed, loose, everyCycle, ...flags }: Flags): Promise<void> {
  const address = parseHostPort(flags.listen);
  const image = flags.image === undefined ? undefined : readBytes(flags.image, MAX_IMAGE_BYTES);
  const makeChips = (clock: Clock): Emulator[] =>
    Array.from(
      { length: flags.sockets },
      (_, at) => new Emulator({ part, pageSize, timing, image, clock, seed: seed + at, pageSizeChangeKeepsData: true }),
    );
  const simulator = new Simulator({ firmware: buildFirmware(Number(flags.mhz)), makeChips, loose, everyCycle });
  injectFaults(simulator.chips[0], flags.fault ?? []);

  const told = new Set<string>();
  const tell = (line: string): void => {
    if (!told.has(line)) console.error(line);
    told.add(line);
  };
  const noise = new Noise(flags.noise ?? 0, seed);
  const server = await serve(simulator, address, noise, () => {
    for (const abuse of simulator.bench.abuses) tell(`board: ${abuse}`);
    for (const chip of simulator.chips)
      for (const { message, section } of chip.violations.splice(0)) tell(`host: ${message} (${section})`);
  });
  for (const signal of ["SIGINT", "SIGTERM"]) {
    process.once(signal, () => {
      if (flags.noise) console.error(`damaged ${noise.damaged} serial bytes`);
      void server.close();
    });
  }
  console.log(`listening on ${server.address}`);
}

runScript(() =>
  new Command("npm run rig:sim --")
    .description("Runs the rig controller's firmware in a simulated ATmega328P that is wired to emulated chips.")
    .requiredOption("--part <id>", "part id, name, ordering code or spec file")
    .requiredOption("--listen <host:port>", "serve the board's serial port on TCP; port 0 picks a free one")
    .option("--page-size <bytes>", "page size at the start (default: as the part ships)", wholeNumber(1, 1 << 16))
    .addOption(new Option("--timing <kind>", "busy times").choices(["typical", "max", "instant"]).default("typical"))
    .option("--image <file>", "raw contents at the start (default: blank)")
    .option("--fault <name...>", 'give the chip in the first socket a defect from "at45 faults"')
    .option("--sockets <n>", "how many sockets hold a chip", wholeNumber(1, CHIP_SELECTS.length), 1)
    .option("--noise <share>", "share of serial bytes to corrupt or drop, both ways", share)
    .addOption(new Option("--loose <wire...>", "leave a wire off").choices(WIRES))
    .addOption(new Option("--mhz <n>", "the processor's clock").choices(["8", "16"]).default("16"))
    .option("--seed <n>", "seed of the serial numbers, undefined data and noise", wholeNumber(0, 2 ** 32 - 1), 1)
    .option("--every-cycle", "do not skip ahead while the firmware only waits")
    .addHelpText(
      "after",
      examples(
        "npm run rig:sim -- --part at45db041d --listen 127.0.0.1:4546",
        "npm run rig:sim -- --part at45db322f --listen 4546 --noise 0.001 --loose wp",
      ),
    )
    .allowExcessArguments(false)
    .exitOverride()
    .action(simulate)
    .parseAsync(),
);
