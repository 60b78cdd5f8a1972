/** Data that changes because of what happens near it, or with time. */
import { ERASED } from "../../bytes";
import type { Die } from "../../emulator/die";
import type { Fault } from "../fault";
import { after, wrap } from "../hooks";

const breaks = ["rule/cells-hold-data"];

/** The page's first programmed bit loses its charge. */
function leak(die: Die, page: number): void {
  const bytes = die.array.page(page % die.geometry.pages);
  const at = bytes.findIndex((byte) => byte !== ERASED);
  if (at >= 0) bytes[at] |= bytes[at] + 1;
}

/** The page's last erased bit gains charge. */
function charge(die: Die, page: number): void {
  const bytes = die.array.page(page % die.geometry.pages);
  const at = bytes.findLastIndex((byte) => byte !== 0);
  if (at >= 0) bytes[at] &= bytes[at] - 1;
}

function onProgram(die: Die, effect: (page: number) => void): void {
  wrap(die.array, "program", (program, page, data) => {
    effect(page);
    return program(page, data);
  });
}

/** Says yes to every `times`th call for a page, counting afresh when `restart` says so. */
function everyNth(times: number): { hit(page: number): boolean; restart(page: number): void } {
  const counts = new Map<number, number>();
  return {
    hit: (page) => (counts.set(page, (counts.get(page) ?? 0) + 1).get(page) ?? 0) % times === 0,
    restart: (page) => void counts.delete(page),
  };
}

export function* disturbFaults(): Iterable<Fault> {
  yield {
    name: "disturb/program-next-page",
    description: "Programming a page also programs one bit of the next.",
    breaks,
    inject: (die) => onProgram(die, (page) => charge(die, page + 1)),
  };
  yield {
    name: "disturb/program-previous-page",
    description: "Programming a page also programs one bit of the page before.",
    breaks,
    inject: (die) => onProgram(die, (page) => charge(die, page + die.geometry.pages - 1)),
  };
  yield {
    name: "disturb/program-next-block",
    description: "Programming a page also programs one bit of the page one block away.",
    breaks,
    inject: (die) => onProgram(die, (page) => charge(die, page ^ die.geometry.pagesPerBlock)),
  };
  yield {
    name: "disturb/repeated-program",
    description: "Programming a page 16 times costs its untouched neighbour one bit.",
    breaks,
    inject(die) {
      const programs = everyNth(16);
      onProgram(die, (page) => {
        programs.restart(page ^ 1);
        if (programs.hit(page)) leak(die, page ^ 1);
      });
    },
  };
  yield {
    name: "disturb/erase-neighbour",
    description: "Erasing a page also erases one bit of its neighbour.",
    breaks: ["rule/erase-extent", "command/page-erase"],
    inject: (die) => after(die, "page-erase", ({ page }) => leak(die, page ^ 1)),
  };
  yield {
    name: "disturb/repeated-read",
    description: "A page gains one programmed bit after 64 reads.",
    breaks,
    inject(die) {
      const reads = everyNth(64);
      onProgram(die, reads.restart);
      after(die, "page-read", ({ page }) => reads.hit(page) && charge(die, page));
      after(die, "array-read", ({ page }) => reads.hit(page) && charge(die, page));
    },
  };
  yield {
    name: "disturb/fading",
    description: "A page loses one programmed bit a second after it was programmed.",
    breaks,
    inject(die) {
      const fadesAtUs = new Map<number, number>();
      onProgram(die, (page) => fadesAtUs.set(page, die.timeline.nowUs + 1e6));
      wrap(die.array, "read", (read, page) => {
        if (die.timeline.nowUs >= (fadesAtUs.get(page) ?? Infinity) && fadesAtUs.delete(page)) leak(die, page);
        return read(page);
      });
    },
  };
}
