/** Another die than the marking says. */
import { shippedSpecs } from "../../../specs/catalogue";
import { parseHex } from "../../../specs/notation";
import type { Part } from "../../../specs/part";
import type { Spec } from "../../../specs/schema";
import { readRing, writeRing } from "../../bytes";
import type { Die } from "../../emulator/die";
import type { Fault } from "../fault";
import { garble, garbled, ignore, serve, wrap } from "../hooks";

const answerId = (die: Die, id: Uint8Array): void => garble(die, "id-read", (_, at) => id[at] ?? die.traits.undriven);

/** Every page is folded onto the first `1 / factor` of the array. */
function shrink(die: Die, factor: number): void {
  const fold = (page: number): number => page % (die.geometry.pages / factor);
  wrap(die.array, "read", (read, page) => read(fold(page)));
  wrap(die.array, "erase", (erase, page) => erase(fold(page)));
  wrap(die.array, "program", (program, page, data) => program(fold(page), data));
}

/** The commands that `other` lacks are ignored, and the status has its length. */
function behaveAs(die: Die, other: Spec): void {
  ignore(die, ({ id }) => !(id in other.commands));
  if (Object.values(other.status).some(({ byte }) => byte === 2)) return;
  wrap(die.status, "byteOf", (byteOf, register) => byteOf(register, 0));
}

function* generationFaults(part: Part): Iterable<Fault> {
  const { identity, commands } = part.spec;
  const other = shippedSpecs().findLast(
    ({ identity: { jedecId } }) =>
      jedecId !== identity.jedecId && jedecId?.slice(0, 8) === identity.jedecId?.slice(0, 8),
  );
  if (!other?.identity.jedecId) return;
  const otherId = parseHex(other.identity.jedecId);
  yield {
    name: "die/other-generation",
    description: "The die is of the other generation that shares the first three ID bytes, and says so.",
    breaks: ["identity"],
    inject: (die) => (behaveAs(die, other), answerId(die, otherId)),
  };
  if (Object.keys(commands).every((id) => id in other.commands)) return;
  yield {
    name: "die/older-with-new-id",
    description: "The ID is right, but the commands and the status are the older generation's.",
    breaks: ["identity", "command/byte-program"],
    inject: (die) => behaveAs(die, other),
  };
}

/** Buffers of twice the length, of which a page takes the first half. */
function doubleBuffers(die: Die): void {
  const long = die.part.buffers.map(() => new Uint8Array(2 * die.part.geometries[0].pageSize));
  const ring = (number = 1): Uint8Array => long[number - 1].subarray(0, 2 * die.geometry.pageSize);
  wrap(die, "buffer", (_, number) => ring(number).subarray(0, die.geometry.pageSize));
  serve(die, "buffer-write", (_, { command, byte }) => ({
    input: (data) => void (byte = writeRing(ring(command.buffer), byte, data)),
  }));
  serve(die, "buffer-read", (_, { command, byte }) => ({
    output: (into) => void (byte = readRing(ring(command.buffer), byte, into)),
  }));
}

export function* dieFaults(part: Part): Iterable<Fault> {
  const fault = (what: string, description: string, breaks: string[], inject: Fault["inject"]): Fault => ({
    name: `die/${what}`,
    description,
    breaks,
    inject,
  });
  yield* generationFaults(part);
  yield fault("half-size", "A die of half the size, with the right ID.", ["geometry"], (die) => shrink(die, 2));
  yield fault("quarter-size", "A die of a quarter of the size, with the right ID.", ["geometry"], (die) =>
    shrink(die, 4),
  );
  yield fault("upper-half-dead", "The upper half of the array cannot be programmed.", ["geometry"], (die) =>
    wrap(die.array, "program", (program, page, data) => page >= die.geometry.pages / 2 || program(page, data)),
  );
  const wraps = ["rule/buffer-read-wraps", "rule/buffer-write-wraps"];
  yield fault("longer-buffers", "The ID is right, but the buffers are twice as long.", wraps, doubleBuffers);
  const newReads = ["command/array-read-low-power", "command/byte-program"];
  yield fault(
    "refuses-01h-02h",
    "The ID is right, but 01h and 02h are ignored, as by a D-series die.",
    newReads,
    (die) => ignore(die, ({ id }) => newReads.includes(`command/${id}`)),
  );
  if (part.buffers.length > 1) {
    yield fault("one-buffer", "Both buffers' opcodes reach the same buffer.", ["rule/buffers-independent"], (die) =>
      wrap(die, "buffer", (buffer) => buffer(1)),
    );
  }
  yield fault("wrong-density", "The density bits are another part's.", ["identity", "status/density"], (die) =>
    serve(die, "status-read", (open, request) =>
      garbled(open(request), (byte, index) => (index % part.status.length === 0 ? byte ^ 0x08 : byte)),
    ),
  );
  for (const at of part.jedecId?.keys() ?? []) {
    yield fault(
      `wrong-id-byte-${at + 1}`,
      `Byte ${at + 1} of the ID is wrong.`,
      ["identity", "command/id-read"],
      (die) => garble(die, "id-read", (byte, index) => (index === at ? byte ^ 0x02 : byte)),
    );
  }
}
