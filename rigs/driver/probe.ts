/** First contact with an unknown chip. It uses only the opcodes that change nothing on any AT45. */
import { formatUs, hexByte, hexBytes } from "../../specs/notation";
import { isAll, sameBytes } from "../bytes";
import { PROBE, type Guard } from "../guard";
import { RigError, type Transfer, type Wait } from "../rig";
import { StaysBusy, type DriverOptions } from "./driver";
import { delay, workingClockHz } from "./frames";

export interface Probe {
  /** The manufacturer, device and extended bytes. Empty if the chip gave none. */
  id: Uint8Array;
  /** Two bytes, whether the status has two or repeats its one. */
  status: Uint8Array;
}

const READY = 0x80;
const DENSITY = 0x3c;
/** Longer than any AT45 takes to enter or leave a power-down mode. */
const WAKE_US = 1000;
/** For a faulty chip that takes far longer, and must not be taken for an empty socket. */
const SLOW_WAKE_US = 20e3;
/** Enough clocks for the CS pulse that ends ultra-deep power-down. */
const PULSE_BYTES = 32;
const ID_BYTES = 8;
const REPEATS = 24;
const WAIT_SLICE_US = 500e3;
const WIRING_HINT = "Check that the chip is seated and powered, that RESET is high, and the CS, SCK, SI and SO wires.";

const isFloating = (byte: number): boolean => byte === 0x00 || byte === 0xff;

function frame(guard: Guard, opcode: number, receive = 0): Transfer {
  return { kind: "transfer", send: Uint8Array.of(opcode), receive, clockHz: workingClockHz(guard.capabilities) };
}

/** The first status byte that is not a floating bus, after waking the chip if need be. */
async function wake(guard: Guard): Promise<number> {
  const status = frame(guard, PROBE.status, PULSE_BYTES);
  let heard = 0;
  const [resume, patience] = [frame(guard, PROBE.wake), delay(SLOW_WAKE_US)];
  for (const nudge of [[], [], [resume], [patience, resume, patience]]) {
    const results = await guard.run([...nudge, delay(WAKE_US), status]);
    const firstBytes = results[results.length - 1].data.filter((_, at) => at % 2 === 0);
    const driven = firstBytes.filter((byte) => !isFloating(byte));
    if (driven.length > firstBytes.length / 2) return driven.sort()[driven.length >> 1];
    [heard] = firstBytes;
  }
  return heard;
}

/** Wakes the chip and lets a running operation finish, for up to `longestUs`. Returns whether anything answered. */
export async function rouse(guard: Guard, longestUs: number, options: DriverOptions = {}): Promise<boolean> {
  const status = await wake(guard);
  if (isFloating(status)) return false;
  if (status & READY) return true;
  const wait: Wait = {
    kind: "wait",
    opcode: PROBE.status,
    clockHz: workingClockHz(guard.capabilities),
    statusLength: 2,
    readyMask: READY,
    fixedMask: DENSITY,
    fixedBits: status & DENSITY,
    typicalUs: 10e3,
    timeoutUs: WAIT_SLICE_US,
  };
  for (let waitedUs = 0; waitedUs <= longestUs; waitedUs += WAIT_SLICE_US) {
    options.signal?.throwIfAborted();
    const [result] = await guard.run([wait]);
    if (result.wait?.ready) return true;
    // Noise can look like a busy chip for a moment, but not for long.
    await steadyStatus(guard, DENSITY);
    options.onProgress?.("Waiting for the chip to finish an operation", waitedUs, longestUs);
  }
  throw new StaysBusy(`The chip has stayed busy (status ${hexByte(status)}) for ${formatUs(longestUs)}.`);
}

function unstable(what: string, a: Uint8Array, b: Uint8Array): RigError {
  return new RigError(
    `The data from the chip is unstable: ${what} read ${hexBytes(a)} and then ${hexBytes(b)}. ` +
      "Shorten the wires, check the ground and the supply, or lower maxClockHz in a rig file.",
  );
}

async function readRepeatedly(guard: Guard, opcode: number, length: number): Promise<Uint8Array[]> {
  const results = await guard.run(Array.from({ length: REPEATS }, () => frame(guard, opcode, length)));
  return results.map(({ data }) => data);
}

async function steadyStatus(guard: Guard, mask: number): Promise<Uint8Array> {
  const all = await readRepeatedly(guard, PROBE.status, 2);
  const driven = all.filter(([first]) => !isFloating(first));
  // Real chips have been seen to drop a status now and then. A case judges that; it is not the link's fault.
  const readings = driven.length >= REPEATS * 0.75 ? driven : all;
  const odd = readings.find(([first]) => (first ^ readings[0][0]) & mask);
  if (odd) throw unstable("the status", readings[0], odd);
  // The other bits need not be steady on every part, but one of them is the page size, so the middle reading counts.
  return readings.sort(Buffer.compare)[readings.length >> 1];
}

async function steadyId(guard: Guard): Promise<Uint8Array> {
  // SO floats after the last ID byte, and throughout on a chip that has no ID.
  const ids = (await readRepeatedly(guard, PROBE.id, ID_BYTES)).map((bytes) =>
    bytes.subarray(0, isFloating(bytes[0]) ? 0 : 4 + (bytes[3] <= ID_BYTES - 4 ? bytes[3] : 0)),
  );
  const odd = ids.find((id) => !sameBytes(id, ids[0]));
  if (odd) throw unstable("the ID", ids[0], odd);
  return ids[0];
}

/** Reads the ID and the status many times over. Throws unless a chip is there and the answers agree. */
export async function checkLink(guard: Guard): Promise<Probe> {
  const status = await steadyStatus(guard, READY | DENSITY);
  const id = await steadyId(guard);
  if (id.length === 0 && isFloating(status[0])) {
    const level = status[0] ? "high" : "low";
    throw new RigError(
      `No chip answers: SO is always ${level}, so the socket is empty or the bus is stuck. ${WIRING_HINT}`,
    );
  }
  if (id.length > 0 && isAll(id, status[0])) {
    throw new RigError(`No chip answers: every byte reads ${hexByte(status[0])}. ${WIRING_HINT}`);
  }
  // An AT45DB021B can give D7h as its status, but has no ID.
  if (status[0] === PROBE.status && id[0] === PROBE.id)
    throw new RigError(`No chip answers: SO only echoes SI. ${WIRING_HINT}`);
  return { id, status };
}
