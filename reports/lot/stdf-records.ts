/** The STDF V4 records that a lot needs, little-endian. Optional fields at the end of a record are left off. */

const u1 = (value: number): Buffer => Buffer.of(value);
const u2 = (value: number): Buffer => Buffer.of(value, value >> 8);
const u4 = (value: number): Buffer => Buffer.of(value, value >> 8, value >> 16, value >> 24);
const c1 = (character: string): Buffer => Buffer.from(character, "ascii");

function r4(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeFloatLE(value);
  return bytes;
}

/** STDF text is ASCII, of at most 255 characters. */
function cn(text = ""): Buffer {
  const plain = text.normalize("NFD").replace(/\p{M}/gu, "").replace(/µ/g, "u");
  const ascii = plain.replace(/[^ -~]/gu, "?").slice(0, 255);
  return Buffer.concat([u1(ascii.length), Buffer.from(ascii, "ascii")]);
}

function record(type: number, subtype: number, ...fields: Buffer[]): Buffer {
  const body = Buffer.concat(fields);
  return Buffer.concat([u2(body.length), u1(type), u1(subtype), body]);
}

const seconds = (ms: number): Buffer => u4(Math.floor(ms / 1000));
const texts = (...values: (string | undefined)[]): Buffer[] => values.map((value) => cn(value));

const [HEAD, ALL_SITES] = [u1(1), Buffer.of(255, 0)];
const [NO_U2, NO_U4, NO_COORDINATE] = [u2(0xffff), u4(0xffffffff), u2(0x8000)];

export const TEST_FLAGS = { passed: 0, invalid: 0x02, timeout: 0x08, aborted: 0x20, undecided: 0x40, failed: 0x80 };
export const PART_FLAGS = { retest: 0x01, aborted: 0x04, failed: 0x08, undecided: 0x10 };

export const far = (): Buffer => record(0, 10, u1(2), u1(4));

interface LotHeader {
  startMs: number;
  lot: string;
  part: string;
  node: string;
  tester: string;
  job: string;
  program: string;
  version: string;
  userText: string;
  dateCode?: string;
}

export function mir({
  startMs,
  lot,
  part,
  node,
  tester,
  job,
  program,
  version,
  userText,
  dateCode,
}: LotHeader): Buffer {
  const start = [seconds(startMs), seconds(startMs), u1(1), c1("Q"), c1(" "), c1(" "), NO_U2, c1(" ")];
  const names = texts(
    lot,
    part,
    node,
    tester,
    job,
    "",
    "",
    "",
    program,
    version,
    "",
    "",
    userText,
    "",
    "",
    "",
    dateCode,
  );
  return record(1, 10, ...start, ...names);
}

export const pir = (site: number): Buffer => record(5, 10, HEAD, u1(site));

export interface Test {
  number: number;
  name: string;
  site: number;
  flags: number;
}

/** A time in seconds against an upper limit, to be shown in microseconds. */
export function ptr({ number, name, site, flags }: Test, result: number, limit?: number): Buffer {
  const [equalPasses, aboveLimit] = [0x80, flags & TEST_FLAGS.failed ? 0x08 : 0];
  const [noLowOrSpecLimits, noHighLimit] = [0x4e, limit === undefined ? 0x80 : 0];
  const outcome = [u4(number), HEAD, u1(site), u1(flags), u1(equalPasses | aboveLimit), r4(result), cn(name), cn()];
  const limits = [u1(noLowOrSpecLimits | noHighLimit), Buffer.of(6, 6, 6), r4(0), r4(limit ?? 0), cn("s")];
  return record(15, 10, ...outcome, ...limits);
}

export function ftr({ number, name, site, flags }: Test, resultText?: string): Buffer {
  // OPT_FLAG marks the vector fields invalid; they, the two list lengths, FAIL_PIN and three names are all zero.
  const noVectors = [u1(0xff), Buffer.alloc(6 * 4 + 2 + 2 * 2 + 2 + 3)];
  return record(15, 20, u4(number), HEAD, u1(site), u1(flags), ...noVectors, ...texts(name, "", "", resultText));
}

interface PartResult {
  site: number;
  flags: number;
  tests: number;
  hardBin: number;
  softBin: number;
  durationMs: number;
  id: string;
  text: string;
}

export function prr({ site, flags, tests, hardBin, softBin, durationMs, id, text }: PartResult): Buffer {
  const result = [HEAD, u1(site), u1(flags), u2(tests), u2(hardBin), u2(softBin)];
  return record(5, 20, ...result, NO_COORDINATE, NO_COORDINATE, u4(durationMs), cn(id), cn(text));
}

export interface TestTally {
  type: "P" | "F";
  number: number;
  name: string;
  executed: number;
  failed: number;
}

export const tsr = ({ type, number, name, executed, failed }: TestTally): Buffer =>
  record(10, 30, ALL_SITES, c1(type), u4(number), u4(executed), u4(failed), NO_U4, cn(name));

export interface Bin {
  number: number;
  name: string;
  passFail: "P" | "F" | " ";
  count: number;
}

const binFields = (bin: Bin): Buffer[] => [ALL_SITES, u2(bin.number), u4(bin.count), c1(bin.passFail), cn(bin.name)];
export const hbr = (bin: Bin): Buffer => record(1, 40, ...binFields(bin));
export const sbr = (bin: Bin): Buffer => record(1, 50, ...binFields(bin));

export const pcr = (parts: number, retests: number, aborts: number, good: number): Buffer =>
  record(1, 30, ALL_SITES, u4(parts), u4(retests), u4(aborts), u4(good), NO_U4);

export const mrr = (finishMs: number, disposition: string, description: string): Buffer =>
  record(1, 20, seconds(finishMs), c1(disposition), cn(description));
