/** Commands that do their job and harm something else. */
import { ERASES, PAGE_PROGRAMS, type BufferNumber, type Command } from "../../../specs/command";
import type { Part } from "../../../specs/part";
import type { Die } from "../../emulator/die";
import { commandFault, commandsOf, type Fault } from "../fault";
import { after, damage } from "../hooks";

const LOADS_ITS_BUFFER = /^(buffer-write|transfer|write-erase-program|rewrite|(byte|protection|security)-program)$/;

function bufferDamage(command: Command, buffer: BufferNumber, rule: string): Fault {
  const inject = (die: Die): void => after(die, command, () => damage(die.buffer(buffer)));
  const does = `flips a bit in buffer ${buffer}`;
  return commandFault(command, `side-effect/buffer-${buffer}`, does, inject, { breaks: [rule] });
}

export function* sideEffectFaults(part: Part): Iterable<Fault> {
  const others = commandsOf(part, ...PAGE_PROGRAMS, ...ERASES, "buffer-write", "transfer", "compare");
  for (const buffer of part.buffers) {
    for (const command of commandsOf(part, "array-read", "page-read")) {
      yield bufferDamage(command, buffer, "rule/reads-keep-buffers");
    }
    for (const command of [...others, ...commandsOf(part, "protection-program", "security-program")]) {
      if (command.buffer === buffer && LOADS_ITS_BUFFER.test(command.operation)) continue;
      yield bufferDamage(command, buffer, "rule/buffers-independent");
    }
  }
  for (const command of commandsOf(part, ...PAGE_PROGRAMS)) {
    for (const [which, step] of Object.entries({ next: 1, previous: -1 })) {
      yield commandFault(command, `side-effect/${which}-page`, `flips a bit in the ${which} page`, (die) =>
        after(die, command, ({ page }) =>
          damage(die.array.page((page + step + die.geometry.pages) % die.geometry.pages)),
        ),
      );
    }
  }
  for (const command of commandsOf(part, "transfer", "compare")) {
    yield commandFault(command, "side-effect/own-page", "flips a bit in the page that it reads", (die) =>
      after(die, command, ({ page }) => damage(die.array.page(page))),
    );
  }
}
