/** Frames on the serial line: SLIP around a type, a sequence number, a body and a CRC-32. */
import { buf as crc32 } from "crc-32";

export interface Frame {
  type: number;
  sequence: number;
  body: Uint8Array;
}

const END = 0xc0;
const ESCAPE = 0xdb;
const ESCAPED_END = 0xdc;
const ESCAPED_ESCAPE = 0xdd;
const HEAD_BYTES = 3;
const CRC_BYTES = 4;
const LONGEST_FRAME = HEAD_BYTES + 0xffff + CRC_BYTES;

export const checksum = (bytes: Uint8Array): number => crc32(bytes) >>> 0;

export function encodeFrame({ type, sequence, body }: Frame): Uint8Array {
  const plain = Buffer.alloc(HEAD_BYTES + body.length + CRC_BYTES, type);
  plain.writeUInt16LE(sequence, 1);
  plain.set(body, HEAD_BYTES);
  plain.writeUInt32LE(checksum(plain.subarray(0, -CRC_BYTES)), plain.length - CRC_BYTES);
  const line = [END];
  for (const byte of plain) {
    if (byte === END || byte === ESCAPE) line.push(ESCAPE, byte === END ? ESCAPED_END : ESCAPED_ESCAPE);
    else line.push(byte);
  }
  // With two ENDs, the loss of one does not leave the board waiting.
  line.push(END, END);
  return Uint8Array.from(line);
}

/** Finds the frames in a stream of bytes. */
export class FrameDecoder {
  private readonly plain = Buffer.alloc(LONGEST_FRAME);
  private length = 0;
  private escaping = false;
  private spoiled = false;

  push(bytes: Uint8Array): (Frame | "damaged")[] {
    const found: (Frame | "damaged")[] = [];
    for (const byte of bytes) {
      if (byte === END) {
        if (this.length > 0 || this.escaping || this.spoiled) found.push(this.finish());
      } else if (this.escaping) {
        this.escaping = false;
        this.spoiled ||= byte !== ESCAPED_END && byte !== ESCAPED_ESCAPE;
        this.keep(byte === ESCAPED_END ? END : ESCAPE);
      } else if (byte === ESCAPE) {
        this.escaping = true;
      } else {
        this.keep(byte);
      }
    }
    return found;
  }

  private keep(byte: number): void {
    if (this.length < LONGEST_FRAME) this.plain[this.length++] = byte;
    else this.spoiled = true;
  }

  private finish(): Frame | "damaged" {
    const { plain } = this;
    const end = this.length - CRC_BYTES;
    const broken = this.spoiled || this.escaping || end < HEAD_BYTES;
    this.length = 0;
    this.escaping = this.spoiled = false;
    if (broken || checksum(plain.subarray(0, end)) !== plain.readUInt32LE(end)) return "damaged";
    return { type: plain[0], sequence: plain.readUInt16LE(1), body: new Uint8Array(plain.subarray(HEAD_BYTES, end)) };
  }
}
