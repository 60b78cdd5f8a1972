/** Program/Erase Suspend and Resume. */
import { ERASES, type Command, type SuspendState } from "../../../specs/command";
import type { Part } from "../../../specs/part";
import type { Die } from "../../emulator/die";
import { commandFault, commandsOf, type Fault } from "../fault";
import { after, damage, ignore, obey, serve, wrap } from "../hooks";
import { leak } from "./protection";

export const SUSPEND_STATES: SuspendState[] = ["ps1", "ps2", "es"];
const TABLE = "rule/suspend-table";

/** The datasheets promise to ignore what would change a suspended program's buffer. The rest is only "not allowed". */
export const mustIgnore = ({ operation, buffer }: Command, state: SuspendState): boolean =>
  state === `ps${buffer}` && (operation === "buffer-write" || operation === "transfer");

/** How long a rig has to suspend an operation into `state`. */
export const suspendWindowUs = (part: Part, state: SuspendState): number =>
  part.busyDuration(part.command(state === "es" ? "block-erase" : "program")).typicalUs / 2;

function* tableFaults(part: Part): Iterable<Fault> {
  for (const command of part.commands) {
    for (const state of SUSPEND_STATES) {
      const particulars = { breaks: [TABLE], windowUs: suspendWindowUs(part, state) };
      const during = `while ${state.toUpperCase()} is set`;
      if (command.duringSuspend?.includes(state)) {
        const inject = (die: Die): void => ignore(die, command, () => die.sequencer.isSuspended(state));
        yield commandFault(command, `suspend/${state}-ignores`, `is ignored ${during}`, inject, particulars);
      } else if (mustIgnore(command, state)) {
        const inject = (die: Die): void => obey(die, command, () => die.sequencer.isSuspended(state));
        yield commandFault(command, `suspend/${state}-obeys`, `is obeyed ${during}`, inject, particulars);
      }
    }
  }
}

export function* suspendFaults(part: Part): Iterable<Fault> {
  if (!part.find("suspend")) return;
  yield* tableFaults(part);
  for (const command of part.commands.filter(({ suspendable }) => suspendable)) {
    const windowUs = part.busyDuration(command).typicalUs / 2;
    const inject = (die: Die): void => ignore(die, "suspend", () => die.sequencer.running?.command.id === command.id);
    yield commandFault(command, "suspend/cannot", "cannot be suspended", inject, {
      breaks: ["command/suspend"],
      windowUs,
    });
  }
  for (const command of part.all("rewrite")) {
    const inject = (die: Die): void =>
      serve(die, command, (open, request) => open({ ...request, command: { ...command, suspendable: true } }));
    yield commandFault(command, "suspend/can", "can be suspended", inject, { breaks: ["rule/suspend-not-all"] });
  }
  for (const command of commandsOf(part, "program", "byte-program")) {
    const inject = (die: Die): void => leak(die, command, (page) => die.sequencer.inSuspendedSector(page));
    const does = "changes a sector whose erase is suspended";
    yield commandFault(command, "suspend/leaks", does, inject, { breaks: ["rule/suspend-protects-sector"] });
  }

  const fault = (
    what: string,
    description: string,
    broken: string,
    state: SuspendState,
    inject: Fault["inject"],
  ): Fault => ({
    name: `suspend/${what}`,
    description,
    breaks: [broken],
    windowUs: suspendWindowUs(part, state),
    inject,
  });
  const onResume = (die: Die, erasing: boolean, effect: (page: number) => void): void =>
    after(die, "resume", () => {
      const job = die.sequencer.suspended.at(-1)?.job;
      if (!job?.extent || ERASES.includes(job.command.operation) !== erasing) return;
      const { firstPage } = job.extent;
      wrap(job, "complete", (complete) => (complete(), effect(firstPage)));
    });
  yield fault("erase-unfinished", "A resumed erase leaves one bit programmed.", "command/resume", "es", (die) =>
    onResume(die, true, (page) => die.array.page(page).fill(0xef, 9, 10)),
  );
  yield fault("program-unfinished", "A resumed program gets one bit wrong.", "command/resume", "ps1", (die) =>
    onResume(die, false, (page) => damage(die.array.page(page))),
  );
  yield fault("buffers-swapped", "PS1 and PS2 show each other's buffer.", "status/ps1", "ps1", (die) =>
    wrap(die.status, "flag", (flag, id) => flag({ ps1: "ps2", ps2: "ps1" }[id] ?? id)),
  );
  yield fault("only-once", "A resumed operation cannot be suspended again.", "rule/suspend-again", "es", (die) => {
    const resumed = new WeakSet<object>();
    after(die, "resume", () => die.sequencer.suspended.forEach(({ job }) => resumed.add(job)));
    ignore(die, "suspend", () => resumed.has(die.sequencer.running ?? {}));
  });
  yield fault(
    "no-nesting",
    "A program cannot be suspended during an erase suspend.",
    "rule/suspend-nested",
    "ps1",
    (die) => ignore(die, "suspend", () => die.sequencer.isSuspended("es")),
  );
  yield fault(
    "erase-resumes-first",
    "Of two suspended operations, the erase resumes first.",
    "rule/suspend-nested",
    "ps1",
    (die) => wrap(die.sequencer, "resume", (resume) => (die.sequencer.suspended.reverse(), resume())),
  );
  const otherSectors = "rule/suspend-keeps-other-sectors";
  yield fault(
    "read-never-recovers",
    "A read that starts in a suspended sector stays undefined.",
    otherSectors,
    "es",
    (die) =>
      serve(die, "array-read", (open, request) =>
        die.sequencer.inSuspendedSector(request.page) ? { output: (into) => void die.undefine(into) } : open(request),
      ),
  );
}
