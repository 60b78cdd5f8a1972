import { openController } from "../../rigs/controller/open-controller";
import { Emulator, type EmulatorOptions } from "../../rigs/emulator";
import { injectFaults } from "../../rigs/faults";
import type { Transfer, Wait } from "../../rigs/rig";
import type { RigConfig } from "../../rigs/rig-file";
import type { Wire } from "../../scripts/rig-sim/bench";
import { buildFirmware } from "../../scripts/rig-sim/firmware";
import { Noise } from "../../scripts/rig-sim/noise";
import { serve } from "../../scripts/rig-sim/server";
import { Simulator } from "../../scripts/rig-sim/simulator";
import { parseHex } from "../../specs/notation";
import { describeWith } from "./tools";

export const describeFirmware = describeWith("avr-g++");

export interface BenchOptions extends Partial<EmulatorOptions> {
  faults?: string[];
  loose?: Wire[];
  noise?: number;
  mhz?: number;
  sockets?: number;
  everyCycle?: boolean;
}

const closers: (() => Promise<void>)[] = [];

afterEach(async () => {
  for (const close of closers.splice(0).reverse()) await close();
});

/** The real firmware in avr8js, with an AT45DB041D unless told otherwise. */
export function simulate({ faults = [], loose, mhz, sockets = 1, everyCycle, ...chip }: BenchOptions = {}) {
  const makeChips = (clock) =>
    Array.from({ length: sockets }, (_, at) => new Emulator({ part: "at45db041d-h", seed: at + 1, ...chip, clock }));
  const simulator = new Simulator({ firmware: buildFirmware(mhz), makeChips, loose, everyCycle });
  injectFaults(simulator.chips[0], faults);
  return simulator;
}

export async function serveBench({ noise: share = 0, ...options }: BenchOptions = {}) {
  const simulator = simulate(options);
  const noise = new Noise(share, 1);
  const server = await serve(simulator, { host: "127.0.0.1", port: 0 }, noise);
  closers.push(server.close);
  return { simulator, noise, server, chip: simulator.chips[0], link: `controller:tcp://${server.address}` };
}

export async function openBench(options: BenchOptions = {}, config: Partial<RigConfig> = {}) {
  const bench = await serveBench(options);
  const rigs = await openController({ link: bench.link, sockets: options.sockets, ...config });
  closers.push(...rigs.map((rig) => () => rig.close()));
  return { ...bench, rigs, rig: rigs[0] };
}

/** A frame that sends a header given in hex, and then `data`. */
export function frame(header: string, { data = [], ...more }: Partial<Transfer> & { data?: Iterable<number> } = {}) {
  const send = Uint8Array.from([...parseHex(header), ...data]);
  return { kind: "transfer", send, clockHz: 8e6, ...more } as Transfer;
}

export const untilReady = (more: Partial<Wait> = {}): Wait => ({
  kind: "wait",
  opcode: 0xd7,
  clockHz: 8e6,
  statusLength: 1,
  readyMask: 0x80,
  fixedMask: 0,
  fixedBits: 0,
  typicalUs: 1000,
  timeoutUs: 30e6,
  ...more,
});
