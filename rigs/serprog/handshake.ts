import { isDeepStrictEqual } from "node:util";
import type { ByteLink } from "../link/byte-link";
import { hostNowUs } from "../link/host-time";
import { RigError } from "../rig";
import { Pipeline } from "./pipeline";
import { clockRequest, CODES, MAP_BYTES, mapHas, MAX_LENGTH, NAME_BYTES, numberIn, SPI_BUS, VERSION } from "./protocol";
import { synchronise } from "./sync";

/** Long enough for a board that resets when its port is opened. */
const PATIENCE_US = 8e6;
/** What flashrom assumes of a programmer that does not say. */
const ASSUMED = { bufferBytes: 16, longestSend: 256, longestReceive: 1 << 16 };
/** Nothing needs a slower clock, and some firmware misbehaves when asked for one that it cannot divide down to. */
const SLOWEST_CLOCK_HZ = 100_000;
const PINGS = 4;

/** What a programmer says about itself. */
interface Description {
  version: number;
  name: string;
  doesSpi: boolean;
  switchesPins: boolean;
  bufferBytes: number;
  longestSend: number;
  longestReceive: number;
  /** Absent if the clock cannot be set, and so is unknown. */
  clock?: { minHz: number; maxHz: number };
}

/** As measured at the start. They pace the polls; no bracket depends on them. */
export interface LinkSpeed {
  roundTripUs: number;
  byteUs: number;
}

export type Programmer = Description & { speed: LinkSpeed };

/** Gets in step with a programmer, learns its limits, and leaves it driving the SPI bus. */
export async function shakeHands(link: ByteLink, topClockHz: number): Promise<Programmer> {
  const deadlineUs = hostNowUs() + PATIENCE_US;
  let trouble = new RigError(
    `${link.name} does not answer as a serprog programmer. Check that it is the right port, that the board runs ` +
      "serprog firmware, that no other program is using it, and the baud rate (serprog:PORT:BAUD).",
  );
  while (await synchronise(link, deadlineUs)) {
    const pipeline = new Pipeline(link, ASSUMED.bufferBytes);
    try {
      // With no checksum, only a second telling shows that the first was not damaged.
      const [told, toldAgain] = [await describe(pipeline, topClockHz), await describe(pipeline, topClockHz)];
      if (isDeepStrictEqual(told, toldAgain)) return { ...told, speed: await measure(pipeline) };
      trouble = new RigError(`The programmer on ${link.name} keeps changing its answers. Check its cable.`);
    } catch (error) {
      if (!(error instanceof RigError)) throw error;
      trouble = error;
    }
  }
  throw trouble;
}

async function describe(pipeline: Pipeline, topClockHz: number): Promise<Description> {
  const version = numberIn((await pipeline.ask(Uint8Array.of(CODES.version), 2)).reply);
  if (version !== VERSION) return { version, name: "", doesSpi: false, switchesPins: false, ...ASSUMED };
  const map = (await pipeline.ask(Uint8Array.of(CODES.commandMap), MAP_BYTES)).reply;
  // Some firmware gives no answer at all to a command that it lacks, so only those in the map are sent.
  const ask = async (replyLength: number, ...request: number[]): Promise<Uint8Array | undefined> =>
    mapHas(map, request[0]) ? (await pipeline.ask(Uint8Array.from(request), replyLength)).reply : undefined;
  const askNumber = async (replyLength: number, ...request: number[]): Promise<number | undefined> => {
    const reply = await ask(replyLength, ...request);
    return reply && numberIn(reply);
  };
  const askLimit = async (code: number, assumed: number): Promise<number> =>
    ((await askNumber(3, code)) ?? assumed) || MAX_LENGTH;

  const doesSpi = mapHas(map, CODES.spi) && (((await askNumber(1, CODES.buses)) ?? SPI_BUS) & SPI_BUS) !== 0;
  if (!doesSpi) return { version, name: "", doesSpi, switchesPins: false, ...ASSUMED };
  // The transfer limits are those of the chosen bus.
  await ask(0, CODES.setBus, SPI_BUS);
  const name = String.fromCharCode(...((await ask(NAME_BYTES, CODES.name)) ?? []));
  const minHz = await askNumber(4, ...clockRequest(Math.min(SLOWEST_CLOCK_HZ, topClockHz)));
  const maxHz = await askNumber(4, ...clockRequest(topClockHz));
  return {
    version,
    name: name.replace(/\0.*|[^ -~]/gs, "").trim(),
    doesSpi,
    bufferBytes: (await askNumber(2, CODES.bufferSize)) || ASSUMED.bufferBytes,
    longestSend: await askLimit(CODES.longestSend, ASSUMED.longestSend),
    longestReceive: await askLimit(CODES.longestReceive, ASSUMED.longestReceive),
    clock: minHz && maxHz ? { minHz, maxHz } : undefined,
    switchesPins: (await ask(0, CODES.pinDrivers, 1)) !== undefined,
  };
}

/** A baud rate means nothing over USB or TCP, so a byte's time is taken from a short reply and a long one. */
async function measure(pipeline: Pipeline): Promise<LinkSpeed> {
  const quickest = async (code: number, replyLength: number): Promise<number> => {
    let leastUs = Infinity;
    for (let ping = 0; ping < PINGS; ping++) {
      const { sentUs, arrivedUs } = await pipeline.ask(Uint8Array.of(code), replyLength);
      leastUs = Math.min(leastUs, arrivedUs - sentUs);
    }
    return leastUs;
  };
  const roundTripUs = await quickest(CODES.noOp, 0);
  const longTripUs = await quickest(CODES.commandMap, MAP_BYTES);
  return { roundTripUs, byteUs: Math.max(0, longTripUs - roundTripUs) / MAP_BYTES };
}
