/** What happens at the end of a page, a buffer, a sector or the array. */
import type { Command } from "../../../specs/command";
import type { Geometry } from "../../../specs/geometry";
import type { Part } from "../../../specs/part";
import type { Die } from "../../emulator/die";
import { sensePage } from "../../emulator/operations/reads";
import { commandFault, commandsOf, type Fault } from "../fault";
import { garbled, serve, truncated } from "../hooks";

/** Where a read goes on after the end of `page`: a page, and a byte in it. */
type Next = (page: number, geometry: Geometry) => [page: number, byte?: number];

const binarySize = ({ pageSize }: Geometry): number => 2 ** Math.floor(Math.log2(pageSize));
const onward: Next = (page, { pages }) => [(page + 1) % pages];

const readWith =
  (command: Command, next: Next, pageEnd = (geometry: Geometry): number => geometry.pageSize) =>
  (die: Die): void =>
    serve(die, command, (open, request) => {
      const end = pageEnd(die.geometry);
      let { page, byte } = request;
      if (byte >= end) return open(request);
      return {
        output(into) {
          for (let done = 0; done < into.length;) {
            const bytes = sensePage(die, page).subarray(byte, Math.min(end, byte + into.length - done));
            into.set(bytes, done);
            done += bytes.length;
            byte += bytes.length;
            if (byte === end) [page, byte = 0] = next(page, die.geometry);
          }
        },
      };
    });

function* arrayReadFaults(command: Command): Iterable<Fault> {
  const crossing = { breaks: ["rule/array-read-crosses-pages"] };
  const fault = (what: string, does: string, next: Next, particulars = crossing): Fault =>
    commandFault(command, `wrap/${what}`, does, readWith(command, next), particulars);
  yield fault("stays-in-page", "wraps within its page", (page) => [page]);
  yield fault("stays-in-block", "wraps within its block", (page, geometry) => [
    geometry.blockOf(page).firstPage + ((page + 1) % geometry.pagesPerBlock),
  ]);
  yield fault("no-top-carry", "goes back to page 0 from the middle of the array", (page, geometry) =>
    page + 1 === geometry.pages / 2 ? [0] : onward(page, geometry),
  );
  yield fault("slips-into-second-sector", "skips a byte as it leaves the first sector", (page, geometry) =>
    page + 1 === geometry.sectors[1].firstPage ? [page + 1, 1] : onward(page, geometry),
  );
  yield fault(
    "stays-in-last-page",
    "repeats the last page instead of going on at page 0",
    (page, { pages }) => [Math.min(page + 1, pages - 1)],
    { breaks: ["rule/array-read-wraps"] },
  );
  const early = readWith(command, onward, binarySize);
  const does = "leaves each page at the binary page size";
  yield commandFault(command, "wrap/skips-extra-bytes", does, early, { ...crossing, pageFormat: "standard" });
}

const WRITE_RULES: Record<string, string[]> = {
  "buffer-write": ["rule/buffer-write-wraps"],
  "write-erase-program": ["rule/buffer-write-wraps"],
  "byte-program": ["rule/byte-program-only-sent"],
  rewrite: ["rule/read-modify-write"],
};

export function* wrapFaults(part: Part): Iterable<Fault> {
  for (const command of part.all("array-read")) yield* arrayReadFaults(command);
  for (const command of part.all("page-read")) {
    const particulars = { breaks: ["rule/page-read-wraps"] };
    const toByte1 = readWith(command, (page) => [page, 1]);
    yield commandFault(command, "wrap/leaves-page", "runs into the next page", readWith(command, onward), particulars);
    yield commandFault(command, "wrap/to-byte-1", "wraps to byte 1", toByte1, particulars);
  }
  for (const command of part.all("buffer-read")) {
    const inject = (die: Die): void =>
      serve(die, command, (open, request) =>
        garbled(open(request), (byte, index) => (request.byte + index < die.geometry.pageSize ? byte : 0xff)),
      );
    const does = "gives FFh past the end of the buffer";
    yield commandFault(command, "wrap/none", does, inject, { breaks: ["rule/buffer-read-wraps"] });
  }
  for (const command of commandsOf(part, "buffer-write", "write-erase-program", "byte-program", "rewrite")) {
    const particulars = { breaks: WRITE_RULES[command.operation] };
    const keeping = (length: (room: number, pageSize: number) => number) => (die: Die) =>
      serve(die, command, (open, request) =>
        truncated(open(request), length(die.geometry.pageSize - request.byte, die.geometry.pageSize)),
      );
    const [toEnd, onePage] = [keeping((room) => room), keeping((_, pageSize) => pageSize)];
    yield commandFault(command, "wrap/none", "drops data past the end of the buffer", toEnd, particulars);
    if (command.operation === "byte-program" || command.operation === "rewrite") continue;
    yield commandFault(command, "wrap/one-lap", "drops data after one buffer's worth", onePage, {
      ...particulars,
      needs: ["long-frames"],
    });
  }
}
