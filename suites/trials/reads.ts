import { joined, readRing, sameBytes } from "../../rigs/bytes";
import type { Command } from "../../specs/command";
import { hexByte } from "../../specs/notation";
import type { Bench } from "../harness/case";
import { expectBytes } from "../harness/mismatch";
import { expectThat } from "../harness/outcomes";
import { loadFresh } from "./buffers";
import { sentence, type Aim, type Prepare, type Trial } from "./trial";

/**
 * What a read gave. A legacy opcode may start its data one clock late in mode 0, so there either alignment counts,
 * and the read is one byte longer than its data.
 */
export function aligned(
  bench: Bench,
  command: Command,
  aim: Aim,
  received: Uint8Array,
  fits: (data: Uint8Array) => boolean,
): Uint8Array {
  if (!command.legacy) return received;
  const onTime = received.subarray(0, -1);
  const late = onTime.map((byte, at) => (byte << 1) | (received[at + 1] >> 7));
  if (aim.mode === 3 || !(fits(onTime) || fits(late))) return onTime;
  bench.observe(`${command.tag} data in mode 0`, fits(onTime) ? "on time" : "one clock late");
  return fits(onTime) ? onTime : late;
}

/** A trial of a read whose answer is known. */
export function readOf(bench: Bench, command: Command, aim: Aim, expected: Uint8Array, from?: string): Trial {
  const isExpected = (data: Uint8Array): boolean => sameBytes(data, expected);
  const dataIn = (received: Uint8Array): Uint8Array => aligned(bench, command, aim, received, isExpected);
  const fields = command.legacy ? { receive: expected.length + 1 } : { receive: expected.length, expect: expected };
  return {
    command,
    fields: { ...aim, ...fields },
    expectDone: async (received, when) =>
      expectBytes(dataIn(received), expected, sentence(command.label, from, when, "gave wrong data")),
    expectIgnored: async (received, when) =>
      expectThat(!isExpected(dataIn(received)), sentence(command.label, when, "was obeyed")),
  };
}

export function readLength({ chip }: Bench, wanted = chip.geometry.pageSize): number {
  return Math.min(wanted, chip.guard.capabilities.longestReceive - 1);
}

function fromRing(ring: Uint8Array, byte: number, length: number): Uint8Array {
  const data = new Uint8Array(length);
  readRing(ring, byte, data);
  return data;
}

export const arrayRead: Prepare = async (bench, command, aim) => {
  const { pageSize, pages } = bench.chip.geometry;
  const { page = bench.space.page(), byte = 0 } = aim;
  const length = readLength(bench, aim.length);
  const count = command.operation === "page-read" ? 1 : Math.ceil((byte + length) / pageSize);
  const crossed = Array.from({ length: count }, (_, at) => (page + at) % pages);
  const held = await bench.array.hold(...crossed);
  const expected = fromRing(joined(crossed.flatMap((it) => held.get(it) ?? [])), byte, length);
  return readOf(bench, command, { ...aim, page }, expected, `from page ${page}, byte ${byte}`);
};

export const bufferRead: Prepare = async (bench, command, aim) => {
  const { byte = 0 } = aim;
  const expected = fromRing(await loadFresh(bench, command.buffer), byte, readLength(bench, aim.length));
  return readOf(bench, command, aim, expected, `from byte ${byte}`);
};

export const idRead: Prepare = async (bench, command, aim) =>
  readOf(bench, command, aim, bench.chip.part.jedecId ?? new Uint8Array(0));

/** For a register whose contents only the chip knows: the plain read, made beforehand, gives the answer. */
export const registerRead: Prepare = async (bench, command, aim) => {
  const { chip } = bench;
  const { securityUserBytes = 0, securityFactoryBytes = 0 } = chip.part.spec.registers ?? {};
  const lengths = { "security-read": securityUserBytes + securityFactoryBytes, "config-read": 1 };
  const length = lengths[command.operation as keyof typeof lengths] ?? chip.sectorBytesInUse;
  return readOf(bench, command, aim, await chip.send(command, { receive: readLength(bench, length) }));
};

export const statusRead: Prepare = async (bench, command, aim) => {
  const { status } = bench.chip.part;
  const isStatus = (data: Uint8Array): boolean => status.holdsFixed("density", data);
  const statusIn = (received: Uint8Array): Uint8Array => aligned(bench, command, aim, received, isStatus);
  return {
    command,
    fields: { ...aim, receive: command.legacy ? 2 : 1 },
    async expectDone(received, when) {
      const complaint = sentence(command.label, when, "did not give the density code");
      expectThat(isStatus(statusIn(received)), complaint, `it read ${hexByte(received[0])}`);
    },
    expectIgnored: async (received, when) =>
      expectThat(!isStatus(statusIn(received)), sentence(command.label, when, "was obeyed")),
  };
};
