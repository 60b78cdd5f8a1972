/** Commands are matched by opcode, since that is all that firmware knows of them. */
import type { Command } from "../../../specs/command";
import { formatHz, formatUs } from "../../../specs/notation";
import type { Part } from "../../../specs/part";
import { added, breaks, compatible, pairUp, type Changes } from "./changes";

const byOpcode = ({ commands }: Part): Record<string, Command> =>
  Object.fromEntries(commands.map((command) => [command.opcode, command]));

const listed = (names: string[]): string => names.join(", ") || "none";
const lacksAny = <T>(from: T[], wanted: T[]): boolean => wanted.some((it) => !from.includes(it));

export function compareCommands(changes: Changes, partA: Part, partB: Part): void {
  const pairs = pairUp(byOpcode(partA), byOpcode(partB));
  const shared = pairs.flatMap(([, a, b]) => (a && b ? [[a, b]] : []));
  for (const [, a, b] of pairs) {
    const note = changes.in("commands", a, b);
    if (a && !b) note(a.tag, a.name, undefined, breaks("B has no such command."));
    if (b && !a) note(b.tag, undefined, b.name, added("A new command."));
  }
  for (const [a, b] of shared) {
    const note = changes.in("commands", a, b);
    const both = (describe: (command: Command, part: Part) => string): [string, string] => [
      describe(a, partA),
      describe(b, partB),
    ];
    note(
      a.tag,
      ...both(({ operation, buffer }) => operation + (buffer ? `, buffer ${buffer}` : "")),
      breaks("The opcode does something else."),
    );
    note(
      a.tag,
      ...both(({ dummyBytes }) => `${dummyBytes} dummy bytes`),
      breaks("The data starts elsewhere in the frame."),
    );
    note(a.tag, ...both(({ lines }) => `${lines} data lines`), breaks("The data moves on other lines."));
    const gainsData = a.operation === "rewrite" && a.address === "page" && b.address === "page-byte";
    const addressed = gainsData
      ? compatible("The byte bits count only if data follows.")
      : breaks("The address means something else.");
    note(a.tag, ...both(({ address = "no" }) => `${address} address`), addressed);

    const oneWay = breaks("It can no longer be undone.");
    note(a.tag, ...both(({ risk }) => risk), b.risk === "irreversible" ? oneWay : compatible("It can be undone."));
    const boundary = both((it) => (it.needsByteBoundary ? "must end on a byte boundary" : "ending not stated"));
    note(a.tag, ...boundary, compatible("Firmware that sends whole bytes sees no change."));
    const late = breaks("In mode 0 the data may come one clock late.");
    note(
      a.tag,
      ...both(({ legacy }) => (legacy ? "legacy" : "current")),
      b.legacy ? late : compatible("The data is on time."),
    );
    const lowestA = Math.max(a.vccAtLeast ?? 0, partA.spec.grades[partA.conditions.grade].vccMin);
    const supply =
      (b.vccAtLeast ?? 0) > lowestA
        ? breaks("It needs a higher supply.", true)
        : compatible("It works wherever it does on A.");
    note(a.tag, ...both(({ vccAtLeast }) => (vccAtLeast ? `from ${vccAtLeast} V` : "any supply")), supply);

    // A change in a limit's value is reported under its own symbol, so only a change of symbol belongs here.
    if (a.clock !== b.clock) {
      const slower = partB.topClockHz(b) < partA.topClockHz(a);
      const clocks = both((it, part) => `${it.clock}, ${formatHz(part.topClockHz(it))}`);
      note(
        a.tag,
        ...clocks,
        slower ? breaks("It must be clocked more slowly.") : compatible("Its clock limit is no lower."),
      );
    }
    if (a.busy !== b.busy) {
      const longest = ({ busy }: Command, part: Part): number => (busy ? (part.limits(busy).max ?? Infinity) : 0);
      const times = both((it, part) =>
        it.busy
          ? `${it.busy}, ${longest(it, part) < Infinity ? formatUs(longest(it, part)) : "no limit"}`
          : "never busy",
      );
      const slower = longest(b, partB) > longest(a, partA);
      note(
        a.tag,
        ...times,
        slower ? breaks("A wait or time-out set for A is too short.") : compatible("It takes no longer."),
      );
    }

    const duringA = shared.filter(([running]) => running.busy && partA.allowsWhileBusy(running, a));
    const duringB = shared.filter(([, running]) => running.busy && partB.allowsWhileBusy(running, b));
    if (a.operation !== "status-read" && (lacksAny(duringB, duringA) || lacksAny(duringA, duringB))) {
      const during = (running: Command[][]): string =>
        running.length ? `allowed during ${running.length} operations` : "not allowed while busy";
      const [textA, textB] = [during(duringA), during(duringB)];
      const lost = lacksAny(duringB, duringA);
      note(
        a.tag,
        textA,
        textA === textB ? "allowed during others" : textB,
        lost ? breaks("Firmware must wait for the chip to be ready first.") : added("It can overlap more operations."),
      );
    }
    if (!partA.find("suspend") || !partB.find("suspend")) continue;
    const [statesA, statesB] = [a, b].map(({ duringSuspend = [] }) => duringSuspend.toSorted());
    const states = lacksAny(statesB, statesA)
      ? breaks("It is ignored in a suspend that allowed it.")
      : added("More suspends allow it.");
    note(a.tag, `in suspend: ${listed(statesA)}`, `in suspend: ${listed(statesB)}`, states);
    const suspends = b.suspendable ? added("It can be suspended.") : breaks("Suspending it is not promised.");
    note(a.tag, ...both(({ suspendable }) => (suspendable ? "suspendable" : "not suspendable")), suspends);
  }
}
