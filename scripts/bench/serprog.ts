/** Times the built command over serprog on loopback TCP, against flashrom and against the emulated chip's own time. */
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { sameBytes } from "../../rigs/bytes";
import { Emulator, VirtualClock } from "../../rigs/emulator";
import { PROBE } from "../../rigs/guard";
import { Random } from "../../rigs/random";
import { serveTcp } from "../../rigs/serprog/server/serve";
import { packageRoot } from "../../specs/package-root";

const PART = "AT45DB041D";
const IMAGE_BYTES = 2048 * 264;
/** 256 block erases of 30 ms and 2048 programs of 2 ms, rounded as the target states it. */
const CHIP_WRITE_SECONDS = 12;

type CommandLine = (address: string) => string[];

interface Measured {
  seconds: number;
  busySeconds: number;
  /** Without status reads, which would count the busy time twice and reward a client for polling. */
  busSeconds: number;
  image: Uint8Array;
}

/** Runs a command against a fresh chip at typical timing, from the command's start to its exit. */
async function measure(commandLine: CommandLine, image?: Uint8Array, latencyUs = 0): Promise<Measured> {
  const clock = new VirtualClock();
  const chip = new Emulator({ part: PART, clock, image });
  let [busyUs, busUs, selectedUs] = [0, 0, 0];
  let opcode: number | undefined;
  const { sequencer } = chip.die;
  const start = sequencer.start.bind(sequencer);
  sequencer.start = (job, us = sequencer.durationOf(job)) => {
    busyUs += us;
    start(job, us);
  };
  const [exchange, deselect] = [chip.exchange.bind(chip), chip.deselect.bind(chip)];
  chip.exchange = (bytes, lines) => {
    if (opcode === undefined) [opcode, selectedUs] = [bytes[0], clock.nowUs()];
    return exchange(bytes, lines);
  };
  chip.deselect = () => {
    if (opcode !== undefined && opcode !== PROBE.status) busUs += clock.nowUs() - selectedUs;
    opcode = undefined;
    deselect();
  };

  const server = await serveTcp({ chip, clock, latencyUs }, { host: "127.0.0.1", port: 0 });
  const [program, ...args] = commandLine(server.address);
  const env = { ...process.env, PATH: `${process.env.PATH}${delimiter}/usr/sbin` };
  const started = performance.now();
  try {
    await promisify(execFile)(program, args, { env });
    const seconds = (performance.now() - started) / 1000;
    return { seconds, busySeconds: busyUs / 1e6, busSeconds: busUs / 1e6, image: chip.image() };
  } finally {
    await server.close();
  }
}

const at45 =
  (...args: string[]): CommandLine =>
  (address) => [process.execPath, join(packageRoot, "dist/cli/main.js"), ...args, "--rig", `serprog:tcp://${address}`];

async function wholeImage(folder: string): Promise<void> {
  const [before, wanted] = [1, 2].map((seed) => new Random(seed).bytes(IMAGE_BYTES));
  const file = join(folder, "image.bin");
  writeFileSync(file, wanted);
  const ours = await measure(at45("restore", file), before);
  const theirs = await measure(
    (address) => ["flashrom", "-p", `serprog:ip=${address}`, "-c", PART, "-w", file],
    before,
  );
  if (![ours, theirs].every(({ image }) => sameBytes(image, wanted))) throw new Error("The image was not written.");
  console.log(
    `Serprog, write a whole ${PART} over other data and verify it: ${ours.seconds.toFixed(1)} s, ` +
      `${(theirs.seconds / ours.seconds).toFixed(2)} times the speed of flashrom's ${theirs.seconds.toFixed(1)} s ` +
      `(target 2.5), ${(ours.seconds / CHIP_WRITE_SECONDS).toFixed(2)} times the chip's 12 s (target 1.2)`,
  );
}

async function standardProfile(folder: string, state: string, image?: Uint8Array): Promise<void> {
  const run = at45("run", "--allow", "write", "--seed", "1", "--no-html", "--out", join(folder, state));
  const { seconds, busySeconds, busSeconds } = await measure(run, image, 1000);
  console.log(
    `Serprog with 1 ms of latency, standard profile on a ${state} ${PART}: ${seconds.toFixed(1)} s (target 60), ` +
      `${(seconds / (busySeconds + busSeconds)).toFixed(2)} times the chip's ${busySeconds.toFixed(1)} s busy ` +
      `plus ${busSeconds.toFixed(1)} s on the bus (target 1.25)`,
  );
}

async function main(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "at45-bench-"));
  try {
    await wholeImage(folder);
    await standardProfile(folder, "blank");
    await standardProfile(folder, "full", new Random(3).bytes(IMAGE_BYTES));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

void main();
