/** The operations that move the bytes of a frame. */
import { isAll } from "../bytes";
import { RigError } from "../rig";
import { checksum } from "./framing";
import { GAP, u16, u32, type Operation } from "./operation";
import { findStretches } from "./patterns";
import { CHUNK, CHUNK_BYTES, OP, PATTERN } from "./protocol";

/** A read longer than this is streamed, and so gets no promise about its timing. */
const LONG_READ_BYTES = 2 * CHUNK_BYTES + 32;
/** A CRC is sent only for a chunk that is longer than the CRC by enough to matter. */
const SHORTEST_CHECKED = 9;

function chunksOf(bytes: Uint8Array): Uint8Array[] {
  const count = Math.ceil(bytes.length / CHUNK_BYTES);
  return Array.from({ length: count }, (_, at) => bytes.subarray(at * CHUNK_BYTES, (at + 1) * CHUNK_BYTES));
}

export function sendOperations(data: Uint8Array, byteUs: number): Operation[] {
  const operation = (bytes: number[], length: number): Operation => ({
    bytes: Uint8Array.from(bytes),
    gapBefore: GAP.unsafe,
    workUs: length * byteUs,
  });
  return findStretches(data).flatMap(({ bytes, pattern }) => {
    if (pattern === undefined)
      return chunksOf(bytes).map((chunk) => operation([OP.send, ...u16(chunk.length), ...chunk], chunk.length));
    const seed = bytes.subarray(0, 4).map((byte) => (pattern === PATTERN.invertedXorshift ? ~byte : byte));
    return operation([OP.fill, ...u16(bytes.length), pattern, ...seed], bytes.length);
  });
}

/** Operations that fill `data` with what the chip sends. */
export function readOperations(data: Uint8Array, expected: Uint8Array | undefined, byteUs: number): Operation[] {
  const long = data.length > LONG_READ_BYTES;
  return chunksOf(data).map((chunk, at) => {
    const { length } = chunk;
    const wanted = expected?.subarray(at * CHUNK_BYTES, at * CHUNK_BYTES + length);
    const known = wanted?.length === length && length >= SHORTEST_CHECKED ? wanted : undefined;
    const checked = known && !isAll(known, known[0]) ? known : undefined;
    return {
      bytes: Uint8Array.from(
        checked ? [OP.check, ...u16(length), ...u32(checksum(checked))] : [OP.read, ...u16(length)],
      ),
      gapBefore: long && at > 0 ? GAP.loose : GAP.timed,
      resultBytes: known || long ? 2 : 1 + length,
      roomBytes: 1 + length,
      hopeful: long && !known,
      workUs: length * byteUs,
      take(result) {
        const form = result.u8();
        if (form === CHUNK.raw) chunk.set(result.bytes(length));
        else if (form === CHUNK.uniform) chunk.fill(result.u8());
        else if (form === CHUNK.matched && checked) chunk.set(checked);
        else throw new RigError(`The controller answered a read with the unknown form ${form}.`);
      },
    };
  });
}
