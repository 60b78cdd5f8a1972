import { pagesChangedBy, type Command } from "../../../specs/command";
import { pagesOf, type Extent } from "../../../specs/geometry";
import { ERASED, filled, isErased, readRing, sameBytes, writeRing } from "../../bytes";
import type { Die } from "../die";
import type { Handler, Request, Transaction } from "../transaction";
import { sensePage } from "./reads";

/** A refused command changes nothing, though some chips look busy for a moment. */
export function refuse(die: Die, command: Command): void {
  if (die.traits.refusalShowsBusy)
    die.sequencer.start({ command: { ...command, suspendable: false }, atMostUs: 50, complete() {} });
}

/** Starts an operation that changes the array, unless protection forbids it. `change` says whether it succeeded. */
function startChange(
  die: Die,
  { command, page }: Request,
  change: (extent: Extent) => boolean,
  atMostUs?: number,
): void {
  if (die.refuses(command, page)) return refuse(die, command);
  const extent = pagesChangedBy(command, page, die.geometry) as Extent;
  die.sequencer.start({ command, extent, atMostUs, complete: () => (die.status.operationFailed = !change(extent)) });
}

function eraseAll(die: Die, { firstPage, pages }: Extent): boolean {
  let succeeded = true;
  for (let page = firstPage; page < firstPage + pages; page++) succeeded = die.array.erase(page) && succeeded;
  return succeeded;
}

function eraseAndProgram(die: Die, { command, page }: Request): boolean {
  const erased = die.array.erase(page);
  return die.array.program(page, die.buffer(command.buffer)) && erased;
}

/** Programs without erasing first. `cells` are those that the host should have erased. */
function startProgram(die: Die, request: Request, data: Uint8Array, cells: Uint8Array, atMostUs?: number): void {
  const { command, page } = request;
  const unerased = !isErased(cells) && !die.refuses(command, page);
  if (unerased) die.violate("not-erased", `${command.label} came before page ${page} was erased.`, command.section);
  const program = (): boolean => {
    const programmed = die.array.program(page, data);
    if (!unerased || !die.traits.unerasedProgramFails) return programmed;
    die.array.program(page, die.undefine(new Uint8Array(data.length)));
    return false;
  };
  startChange(die, request, program, atMostUs);
}

function intoRing(ring: Uint8Array, at: number): NonNullable<Transaction["input"]> {
  return (bytes) => void (at = writeRing(ring, at, bytes));
}

const erase: Handler = (die, request) => ({
  finish: () => startChange(die, request, (extent) => eraseAll(die, extent)),
});

function chipErase(die: Die, command: Command): void {
  const erratum = die.part.erratumAgainst(command);
  if (erratum) {
    die.violate(
      "erratum",
      `${command.label} was sent to a chip under the erratum.`,
      die.part.spec.errata[erratum].section,
    );
  }
  // Protection is judged once, at the start.
  const sectors = die.geometry.sectors.filter((sector) => !die.refuses(command, sector.firstPage));
  const complete = (): void => {
    die.status.operationFailed = sectors.filter((sector) => !eraseAll(die, sector)).length > 0;
    if (!erratum || !die.traits.chipEraseErratum) return;
    for (const page of sectors.flatMap(pagesOf)) if (page % 3 === 0) die.array.spoil({ firstPage: page, pages: 1 });
  };
  die.sequencer.start({ command, sectors, complete });
}

export const programEraseHandlers = {
  "buffer-write": (die, { command, byte }) => ({ input: intoRing(die.buffer(command.buffer), byte) }),

  "erase-program": (die, request) => ({ finish: () => startChange(die, request, () => eraseAndProgram(die, request)) }),

  program: (die, request) => ({
    finish: () => startProgram(die, request, die.buffer(request.command.buffer), die.array.page(request.page)),
  }),

  "write-erase-program": (die, request) => ({
    input: intoRing(die.buffer(request.command.buffer), request.byte),
    finish: () => startChange(die, request, () => eraseAndProgram(die, request)),
  }),

  "byte-program"(die, request) {
    const data = filled(die.geometry.pageSize, ERASED);
    const intoData = intoRing(data, request.byte);
    const intoBuffer = intoRing(die.buffer(request.command.buffer), request.byte);
    let count = 0;
    return {
      input(bytes) {
        intoData(bytes);
        intoBuffer(bytes);
        count += bytes.length;
      },
      finish() {
        const cells = new Uint8Array(Math.min(count, data.length));
        readRing(die.array.page(request.page), request.byte, cells);
        startProgram(die, request, data, cells, count * die.timeFor("tBP"));
      },
    };
  },

  rewrite(die, request) {
    const sent: Uint8Array[] = [];
    const rewrite = (): boolean => {
      const buffer = die.buffer(request.command.buffer);
      buffer.set(die.array.read(request.page));
      if (die.part.hasRule("read-modify-write")) sent.forEach(intoRing(buffer, request.byte));
      return eraseAndProgram(die, request);
    };
    return {
      input: (bytes) => void sent.push(Uint8Array.from(bytes)),
      finish: () => startChange(die, request, rewrite),
    };
  },

  "page-erase": erase,
  "block-erase": erase,
  "sector-erase": erase,
  "chip-erase": (die, { command }) => ({ finish: () => chipErase(die, command) }),

  transfer: (die, { command, page }) => ({
    finish: () =>
      die.sequencer.start({
        command,
        complete: () => die.buffer(command.buffer).set(sensePage(die, page)),
        spoil: () => die.undefine(die.buffer(command.buffer)),
      }),
  }),

  compare: (die, { command, page }) => ({
    finish: () =>
      die.sequencer.start({
        command,
        complete: () => (die.status.compareDiffers = !sameBytes(sensePage(die, page), die.buffer(command.buffer))),
      }),
  }),
} satisfies Record<string, Handler>;
