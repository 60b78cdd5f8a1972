/** Clock rates, SPI modes, dual and quad lines, and where a frame may end. */
import type { Part } from "../../../specs/part";
import type { Die } from "../../emulator/die";
import { IGNORED } from "../../emulator/transaction";
import { commandFault, commandsOf, type Fault } from "../fault";
import { garble, garbled, ignore, matches, obey, serve, wrap } from "../hooks";

function* wideFaults(part: Part): Iterable<Fault> {
  for (const command of part.commands.filter(({ lines }) => lines > 1)) {
    const top = command.lines === 4 ? 0x88 : 0xaa;
    yield commandFault(command, "bus/top-line-stuck", "has its highest data line stuck at 1", (die) =>
      garble(die, command, (byte) => byte | top),
    );
    const crossed = (byte: number): number => (byte & ~(top | (top >> 1))) | ((byte & top) >> 1) | ((byte << 1) & top);
    yield commandFault(command, "bus/lines-crossed", "swaps its two highest data lines", (die) =>
      garble(die, command, crossed),
    );
    if (command.lines !== 4) continue;
    const inject = (die: Die): void =>
      obey(die, command, () => !die.registers.quadEnabled && die.power.mode === "standby");
    yield commandFault(command, "bus/works-without-qe", "works while QE is 0", inject, {
      breaks: ["rule/quad-needs-qe"],
    });
  }
  for (const pin of ["wp", "reset"] as const) {
    yield {
      name: `bus/qe-keeps-${pin}`,
      description: `${pin.toUpperCase()} keeps its control function while QE is 1.`,
      breaks: ["rule/qe-disables-pins"],
      needs: [pin],
      inject(die) {
        wrap(die.pins, "controlsEnabled", () => true);
        const other = pin === "wp" ? "setReset" : "setWp";
        wrap(die.pins, other, (set, high) => set(high || die.registers.quadEnabled));
      },
    };
  }
}

function* framingFaults(part: Part): Iterable<Fault> {
  for (const command of part.commands.filter(({ needsByteBoundary }) => needsByteBoundary)) {
    const inject = (die: Die): void =>
      wrap(die.decoder, "actsOffByteBoundary", (acts, sent) => matches(command, sent) || acts(sent));
    yield commandFault(command, "bus/acts-off-boundary", "acts though CS rises off a byte boundary", inject, {
      breaks: ["rule/byte-boundary"],
      needs: ["partial-bytes"],
    });
  }
  const bare = commandsOf(
    part,
    "chip-erase",
    "deep-power-down",
    "ultra-deep-power-down",
    "wake",
    "suspend",
    "resume",
    "reset",
  );
  for (const command of bare) {
    const inject = (die: Die): void =>
      serve(die, command, (open, request) => {
        let transaction = open(request);
        return {
          input: (bytes) => void (bytes.length > 0 && (transaction = IGNORED)),
          finish: () => transaction.finish?.(),
        };
      });
    const rule =
      command.operation === "chip-erase" ? "rule/chip-erase-ignores-extra-bytes" : "rule/extra-bytes-ignored";
    yield commandFault(command, "bus/minds-extra-bytes", "is dropped if more bytes follow", inject, { breaks: [rule] });
  }
  yield {
    name: "bus/cut-read-loses-next",
    description: "After a read that ends off a byte boundary, the next command is lost.",
    breaks: ["rule/cs-ends-read"],
    needs: ["partial-bytes"],
    inject(die) {
      let upset = false;
      wrap(
        die.decoder,
        "actsOffByteBoundary",
        (acts, command) => ((upset = command.operation.endsWith("-read")), acts(command)),
      );
      ignore(
        die,
        () => true,
        () => upset && !(upset = false),
      );
    },
  };
}

export function* busFaults(part: Part): Iterable<Fault> {
  yield* wideFaults(part);
  yield* framingFaults(part);
  for (const command of commandsOf(part, "array-read", "page-read", "buffer-read", "buffer-write")) {
    const inMode3 = (die: Die): void =>
      serve(die, command, (open, request) =>
        request.mode === 3 ? garbled(open(request), (byte) => byte >> 1) : open(request),
      );
    yield commandFault(command, "bus/mode-3-slips", "slips by a bit in SPI mode 3", inMode3, {
      breaks: ["rule/spi-modes"],
      needs: ["mode-3"],
    });
    const nearTop = (die: Die): void => {
      let tooFast = false;
      wrap(die.decoder, "admit", (admit, sent, frame) => {
        tooFast = (frame.clockHz ?? 0) > die.part.topClockHz(command) * 0.97;
        return admit(sent, frame);
      });
      serve(die, command, (open, request) =>
        tooFast ? garbled(open(request), (byte) => byte | (byte >> 7)) : open(request),
      );
    };
    yield commandFault(command, "bus/fails-at-top-clock", `drops bits within 3% of ${command.clock}`, nearTop, {
      breaks: [`parameter/${command.clock}`],
      needs: ["top-clock"],
    });
  }
}
