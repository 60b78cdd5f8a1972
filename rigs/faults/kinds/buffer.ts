/** The buffers, and one buffer's opcode misbehaving while its twin works. */
import type { BufferNumber, Command } from "../../../specs/command";
import type { Part } from "../../../specs/part";
import { ERASED } from "../../bytes";
import type { Die } from "../../emulator/die";
import { commandFault, commandsOf, type Fault } from "../fault";
import { after, around, preserve, serve, truncated, wrap } from "../hooks";

const twinOf = (buffer?: BufferNumber): BufferNumber => (buffer === 2 ? 1 : 2);

function* compareFaults(command: Command): Iterable<Fault> {
  const seeing = (what: string, does: string, differs: (cell: number, held: number, at: number) => unknown): Fault =>
    commandFault(command, `buffer/${what}`, does, (die) =>
      after(die, command, ({ page }) => {
        const buffer = die.buffer(command.buffer);
        // The place counts from the end, so that it means the same in either page size.
        die.status.compareDiffers = die.array
          .read(page)
          .some((cell, at) => differs(cell, buffer[at], at === 0 ? 0 : at - buffer.length));
      }),
    );
  yield seeing("never-differs", "always reports a match", () => false);
  yield seeing("always-differs", "never reports a match", () => true);
  yield seeing("skips-first-byte", "overlooks the first byte", (cell, held, at) => at !== 0 && cell !== held);
  yield seeing("skips-last-byte", "overlooks the last byte", (cell, held, at) => at !== -1 && cell !== held);
  yield seeing("skips-inner-byte", "overlooks one byte inside", (cell, held, at) => at !== -99 && cell !== held);
  yield seeing("skips-bit-6", "overlooks bit 6 of each byte", (cell, held) => (cell ^ held) & ~0x40);
  yield seeing("sees-one-way", "overlooks a 0 in the page against a 1 in the buffer", (cell, held) => cell & ~held);
}

function* programFaults(command: Command): Iterable<Fault> {
  const { operation, buffer } = command;
  const fault = (what: string, does: string, inject: Fault["inject"], ...breaks: string[]): Fault =>
    commandFault(command, `buffer/${what}`, does, inject, { breaks });
  const skipsErase = (die: Die): void =>
    around(die, command, ({ page }) => {
      const before = die.array.page(page).slice();
      return () => die.array.program(page, before);
    });
  const startsBlank = (die: Die): void =>
    serve(die, command, (open, request) => (die.buffer(buffer).fill(ERASED), open(request)));

  yield fault("drops-last-byte", "leaves the page's last byte erased", (die) =>
    after(die, command, ({ page }) => die.array.page(page).fill(ERASED, -1)),
  );
  if (operation === "erase-program") yield fault("skips-erase", "does not erase first", skipsErase);
  if (operation === "write-erase-program") {
    yield fault("skips-erase", "does not erase first", skipsErase);
    yield fault("forgets-old-bytes", "stores FFh for the bytes not sent", startsBlank, "rule/program-whole-buffer");
  }
  if (operation === "byte-program") {
    const wholeBuffer = (die: Die): void =>
      after(die, command, ({ page }) => die.array.program(page, die.buffer(buffer)));
    const erasesFirst = (die: Die): void =>
      serve(die, command, (open, request) => (die.array.erase(request.page), open(request)));
    yield fault("programs-unsent", "programs the whole buffer", wholeBuffer, "rule/byte-program-only-sent");
    yield fault("erases-first", "erases the rest of the page", erasesFirst, "rule/byte-program-only-sent");
  }
  if (operation === "rewrite") {
    const keepsBuffer = (die: Die): void => preserve(die, command, () => die.buffer(buffer));
    const dropsData = (die: Die): void => serve(die, command, (open, request) => truncated(open(request), 0));
    yield fault("bypassed", "leaves no copy in the buffer", keepsBuffer, "rule/rewrite-fills-buffer");
    yield fault("drops-data", "ignores the data sent with it", dropsData, "rule/read-modify-write");
    yield fault("skips-erase", "cannot turn a 0 into a 1", skipsErase, "rule/read-modify-write");
  }
}

export function* bufferFaults(part: Part): Iterable<Fault> {
  for (const command of part.commands) {
    const { buffer, operation } = command;
    // A byte program and the register programs leave nothing defined in their buffer.
    if (!buffer || part.buffers.length < 2 || /^(byte|protection|security)-program$/.test(operation)) continue;
    yield commandFault(command, "buffer/uses-twin", "uses the other buffer", (die) =>
      serve(die, command, (open, request) => open({ ...request, command: { ...command, buffer: twinOf(buffer) } })),
    );
  }
  for (const command of part.all("compare")) yield* compareFaults(command);
  for (const command of commandsOf(part, "erase-program", "program", "write-erase-program", "byte-program", "rewrite"))
    yield* programFaults(command);
  for (const command of part.all("transfer")) {
    yield commandFault(command, "buffer/drops-last-byte", "misses the last byte", (die) =>
      preserve(die, command, () => die.buffer(command.buffer).subarray(-1)),
    );
  }
  for (const command of part.all("buffer-write")) {
    const inject = (die: Die): void =>
      serve(die, command, (open, request) => (die.buffer(command.buffer).fill(ERASED, 0, request.byte), open(request)));
    yield commandFault(command, "buffer/clears-start", "clears the bytes before its address", inject);
  }
  for (const number of part.buffers) {
    for (const level of [0, 1]) {
      yield {
        name: `buffer/${number}-cell-stuck-at-${level}`,
        description: `One bit of buffer ${number} is always ${level}.`,
        breaks: [`command/buffer-${number}-write`, `command/buffer-${number}-read`],
        inject: (die) =>
          wrap(die, "buffer", (buffer, asked = 1) => {
            const bytes = buffer(asked);
            if (asked === number) bytes[163] = (bytes[163] & ~2) | (level << 1);
            return bytes;
          }),
      };
    }
  }
}
