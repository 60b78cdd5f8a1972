import { joined } from "../../rigs/bytes";
import type { Transfer, Wait } from "../../rigs/rig";
import { parseHex } from "../../specs/notation";

export const send = (hex: string, data?: Uint8Array): Transfer => ({
  kind: "transfer",
  send: joined([parseHex(hex), data ?? new Uint8Array(0)]),
  clockHz: 20e6,
});

export const read = (hex: string, receive: number): Transfer => ({ ...send(hex), receive });

/** For a 4-Mbit part, whose status has 0111 in bits 5 to 2 and "ready" in bit 7. */
export const untilReady = (typicalUs: number, changes: Partial<Wait> = {}): Wait => ({
  kind: "wait",
  opcode: 0xd7,
  clockHz: 20e6,
  statusLength: 1,
  readyMask: 0x80,
  fixedMask: 0x3c,
  fixedBits: 0x1c,
  typicalUs,
  timeoutUs: 1e6,
  ...changes,
});
