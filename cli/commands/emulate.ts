import { Option, type Command } from "commander";
import { wholeNumber } from "../arguments";
import { examples } from "../output";

interface Flags {
  part: string;
  listen?: string;
  serial?: string;
  pageSize?: number;
  timing: "typical" | "max" | "instant";
  image?: string;
  fault?: string[];
  seed: number;
  firmware?: string;
  latency?: number;
}

const MAX_IMAGE_MEBIBYTES = 64;
const MAX_LATENCY_MS = 500;

export function addEmulate(program: Command): void {
  program
    .command("emulate")
    .description("serve an emulated chip behind a serprog programmer, in real time")
    .requiredOption("--part <id>", "part id, name, ordering code or spec file")
    .addOption(new Option("--listen <host:port>", "serve on TCP; port 0 picks a free one").conflicts("serial"))
    .option("--serial <path>", "serve on a serial port, with an optional :baud")
    .option("--page-size <bytes>", "page size at the start (default: as the part ships)", wholeNumber(1, 1 << 16))
    .addOption(new Option("--timing <kind>", "busy times").choices(["typical", "max", "instant"]).default("typical"))
    .option("--image <file>", "raw contents at the start (default: blank)")
    .option("--fault <name...>", 'give the chip a defect from "at45 faults"')
    .option("--seed <n>", "seed of the serial number and of undefined data", wholeNumber(0, 2 ** 32 - 1), 1)
    .option("--firmware <name>", "imitate pico-serprog, pico-fork, stm32-vserprog, frser-duino or esp32-serprog")
    .option("--latency <ms>", "time added to every round trip", wholeNumber(0, MAX_LATENCY_MS))
    .addHelpText(
      "after",
      examples(
        "at45 emulate --part at45db041d --listen 127.0.0.1:4545",
        "at45 emulate --part at45db322f --serial /dev/ttyUSB1 --firmware pico-fork",
      ),
    )
    .action(emulate);
}

async function emulate({ part, pageSize, timing, seed, ...flags }: Flags): Promise<void> {
  const { InputError } = await import("../../specs/input/input-error");
  const { MEBIBYTE, readBytes } = await import("../../specs/input/text-file");
  const { Emulator, VirtualClock } = await import("../../rigs/emulator");
  const { injectFaults } = await import("../../rigs/faults");
  const { parseHostPort, parseSerialAddress } = await import("../../rigs/link/address");
  const { firmwareNamed } = await import("../../rigs/serprog/server/firmware");
  const { serveSerial, serveTcp } = await import("../../rigs/serprog/server/serve");

  const { listen, serial } = flags;
  const place = listen === undefined ? serial && parseSerialAddress(serial) : parseHostPort(listen);
  if (!place) throw new InputError("Say where to serve: --listen HOST:PORT or --serial PATH.");
  const image = flags.image === undefined ? undefined : readBytes(flags.image, MAX_IMAGE_MEBIBYTES * MEBIBYTE);
  const clock = new VirtualClock();
  const chip = new Emulator({ part, pageSize, timing, seed, image, clock });
  injectFaults(chip, flags.fault ?? []);
  const told = new Set<string>();
  const bench = {
    chip,
    clock,
    firmware: flags.firmware === undefined ? undefined : firmwareNamed(flags.firmware),
    latencyUs: (flags.latency ?? 0) * 1000,
    onMistake(message: string): void {
      if (!told.has(message)) console.error(`host: ${message}`);
      told.add(message);
    },
  };
  const server = await ("host" in place ? serveTcp(bench, place) : serveSerial(bench, place));
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => void server.close());
  console.log(`listening on ${server.address}`);
  await server.ended;
}
