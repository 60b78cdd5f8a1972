import { sameBytes, writeRing } from "../../rigs/bytes";
import type { BufferNumber } from "../../specs/command";
import type { Bench } from "../harness/case";
import { describeBytes } from "../harness/mismatch";
import { expectRequirement, expectThat, Failure } from "../harness/outcomes";
import { sentence, type Prepare } from "./trial";

export async function loadFresh({ chip, fresh }: Bench, buffer: BufferNumber = 1): Promise<Uint8Array> {
  const data = fresh();
  await chip.loadBuffer(buffer, data);
  return data;
}

/** `data` laid over `base` from `byte` on, wrapping at the end. */
export function overlaid(base: Uint8Array, byte: number, data: Uint8Array): Uint8Array {
  const result = Uint8Array.from(base);
  writeRing(result, byte, data);
  return result;
}

export async function expectBuffer(
  { chip, array, space }: Bench,
  buffer: BufferNumber = 1,
  expected: Uint8Array,
  complaint: string,
): Promise<void> {
  const actual = await chip.readBuffer(buffer, expected);
  if (sameBytes(actual, expected)) return;
  // A second opinion by way of the array, so that a broken buffer read is not blamed on other commands.
  const page = space.page() + 2;
  await chip.send(chip.part.command("erase-program", buffer), { page });
  const stored = (await array.read([page])).get(page) ?? actual;
  const misreadsAgain = sameBytes(await chip.readBuffer(buffer), actual);
  if (!sameBytes(stored, expected) || !misreadsAgain) throw new Failure(complaint, describeBytes(actual, expected));
  const read = chip.part.command("buffer-read", buffer);
  array.mishaps.push(new Failure(`${read.label} misread buffer ${buffer}`, describeBytes(actual, expected)));
}

export const bufferWrite: Prepare = async (bench, command, aim) => {
  const { chip, fresh } = bench;
  const { byte = 0, length = chip.frames.roomAfter(command) } = aim;
  const { buffer = 1, label } = command;
  const data = fresh(length);
  const expected = overlaid(await loadFresh(bench, buffer), byte, data);
  return {
    command,
    fields: { ...aim, byte, data },
    expectDone: (_, when) =>
      expectBuffer(bench, buffer, expected, sentence(label, `from byte ${byte}`, when, "left the buffer wrong")),
    async expectIgnored(_, when) {
      const written = sameBytes(await chip.readBuffer(buffer), expected);
      expectThat(!written, sentence(label, when, "was obeyed"));
    },
  };
};

export const transfer: Prepare = async (bench, command, aim) => {
  const { chip, array, space } = bench;
  const { page = space.page() } = aim;
  const [data] = (await array.hold(page)).values();
  await loadFresh(bench, command.buffer);
  const name = `${command.label} of page ${page}`;
  return {
    command,
    fields: { ...aim, page },
    expectDone: (_, when) => expectBuffer(bench, command.buffer, data, sentence(name, when, "left the buffer wrong")),
    async expectIgnored(_, when) {
      const copied = sameBytes(await chip.readBuffer(command.buffer ?? 1), data);
      expectThat(!copied, sentence(name, when, "was obeyed"));
    },
  };
};

/** Leaves COMP set and the buffer equal to the page, so that only a compare of that page clears COMP. */
export const compare: Prepare = async (bench, command, aim) => {
  const { chip, array, space } = bench;
  const { page = space.page() } = aim;
  const [data] = (await array.hold(page)).values();
  const name = `${command.label} of page ${page}`;
  await loadFresh(bench, command.buffer);
  await chip.send(command, { page });
  expectRequirement(
    "status/compare",
    await chip.flag("compare"),
    `${name} reported a match with a buffer of other data`,
  );
  await chip.loadBuffer(command.buffer ?? 1, data);
  return {
    command,
    fields: { ...aim, page },
    expectDone: async (_, when) =>
      expectThat(
        !(await chip.flag("compare")),
        sentence(name, when, "did not report a match with the page's own data"),
      ),
    expectIgnored: async (_, when) => expectThat(await chip.flag("compare"), sentence(name, when, "was obeyed")),
  };
};
