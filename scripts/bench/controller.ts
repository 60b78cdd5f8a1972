/** The rig controller on the simulated clock of a 16 MHz ATmega328P: how fast data moves, and how well it times. */
import { openController } from "../../rigs/controller/open-controller";
import { Frames } from "../../rigs/driver/frames";
import { Emulator, type Clock } from "../../rigs/emulator";
import { Random } from "../../rigs/random";
import type { Step } from "../../rigs/rig";
import { buildFirmware } from "../rig-sim/firmware";
import { Noise } from "../rig-sim/noise";
import { serve } from "../rig-sim/server";
import { Simulator } from "../rig-sim/simulator";

const PAGES = 256;
const TIMINGS = 2000;

async function main(): Promise<void> {
  let busyUs = 0;
  const makeChips = (clock: Clock): Emulator[] => [new Emulator({ part: "at45db041d", clock, timing: () => busyUs })];
  const simulator = new Simulator({ firmware: buildFirmware(), makeChips });
  const server = await serve(simulator, { host: "127.0.0.1", port: 0 }, new Noise(0, 1));
  const [rig] = await openController({ link: `controller:tcp://${server.address}` });
  const { part, geometry } = simulator.chips[0].die;
  const frames = new Frames(part, geometry, rig.capabilities);
  const random = new Random(1);
  const length = PAGES * geometry.pageSize;

  const rate = async (what: string, steps: Step[]): Promise<Uint8Array> => {
    const fromUs = simulator.nowUs();
    const [{ data }] = await rig.run(steps);
    console.log(`${what}: ${Math.round((length / (simulator.nowUs() - fromUs)) * 1000)} kB/s`);
    return data;
  };
  const load = (data: Uint8Array): Step[] => Array.from({ length: PAGES }, () => frames.loadBuffer(1, data)).flat();
  const readBuffer = (expected?: Uint8Array): Step[] =>
    frames.read(part.command("buffer-read", 1), 0, length, expected);
  await rate("Writing a test pattern", load(random.bytes(geometry.pageSize)));
  await rate("Writing other data", load(random.bytes(geometry.pageSize).reverse()));
  const data = await rate("Reading unknown data", readBuffer());
  await rate("Checking known data", readBuffer(data));
  await rate("Reading blank pages", frames.read(part.command("array-read"), 0, length));

  const worst = { under: 0, over: 0, width: 0, missed: 0 };
  for (let count = 0; count < TIMINGS; count++) {
    busyUs = 5000 * random.fraction() ** 3;
    const [, { wait }] = await rig.run(frames.untilDone(part.command("transfer")));
    const { atLeastUs = 0, atMostUs = Infinity } = wait?.busy ?? {};
    worst.under = Math.max(worst.under, busyUs - atLeastUs);
    worst.over = Math.max(worst.over, atMostUs - busyUs);
    worst.width = Math.max(worst.width, atMostUs - atLeastUs);
    if (busyUs < atLeastUs || busyUs > atMostUs) worst.missed++;
  }
  console.log(
    `Of ${TIMINGS} busy times from 0 to 5 ms, ${worst.missed} lay outside their brackets. A bracket reached at most ` +
      `${worst.under.toFixed(1)} µs below and ${worst.over.toFixed(1)} µs above the truth, and was at most ${worst.width} µs wide.`,
  );
  await rig.close();
  await server.close();
}

void main();
