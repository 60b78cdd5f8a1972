/** What a self-timed operation leaves unknown, beyond what the twins work out by themselves. */
import { ERASES, PAGE_PROGRAMS } from "../../../specs/command";
import { ERASED } from "../../bytes";
import type { Request } from "../../emulator/transaction";
import { copyOf, differ, forget, widen, within, type Bounds } from "./bounds";
import type { Replay } from "./replay";

export interface SentCommand extends Request {
  dataBytes: number;
  /** The start of the data: enough to hold any sector register. */
  data: Uint8Array;
  endUs: number;
}

/** Arranges what is known once the job ends. Returns what to conclude if the chip is seen to work on it. */
export function followJob(replay: Replay, sent: SentCommand): (() => void) | undefined {
  const { twins, status, protection, part, setup } = replay;
  const { command, page } = sent;
  const { operation, buffer = 1 } = command;
  if (ERASES.includes(operation) || PAGE_PROGRAMS.includes(operation)) return followArrayChange(replay, sent);
  if (operation !== "transfer" && operation !== "compare") {
    twins.ifJobAborts(() => {
      replay.forgetState();
      if (operation.endsWith("-pages")) status.pageSizeSwitch = "unsure";
    });
  }
  switch (operation) {
    case "transfer":
      twins.afterJob(() => {
        if (protection.inDoubt(page)) forget(twins.buffer(buffer));
        else if (!twins.low.sequencer.inSuspendedSector(page)) twins.mirror = { buffer, page };
      });
      return undefined;
    case "compare":
      twins.afterJob(() => {
        const mirrored = twins.mirror?.buffer === buffer && twins.mirror.page === page;
        const unsure = protection.inDoubt(page) || twins.low.sequencer.inSuspendedSector(page);
        const differs = unsure ? undefined : !mirrored && differ(twins.page(page), twins.buffer(buffer));
        if (differs === undefined) status.flags.delete("compare");
        else status.flags.set("compare", differs);
      });
      return undefined;
    case "protection-erase":
    case "protection-program": {
      const register = twins.register("protection");
      const { length } = register.low;
      protection.settingsChanged();
      if (operation === "protection-program") {
        programsOnlyErased(replay, sent, register, 0, length);
        // Where the register's length is in question, it is not known whether the data wrapped.
        const mayBeLonger = (part.spec.registers?.sectorBytes ?? 0) > length;
        if (mayBeLonger && sent.data.some((byte, at) => byte !== sent.data[at % length]))
          twins.afterJob(() => forget(register));
      }
      return protection.wpMayBeLow ? mayBeRefused(replay, register) : undefined;
    }
    case "lockdown":
      protection.settingsChanged();
      return part.find("freeze") && !status.flags.has("sle")
        ? mayBeRefused(replay, twins.register("lockdown"))
        : undefined;
    case "security-program": {
      const user = within(twins.register("security"), 0, twins.low.registers.securityUser.length);
      return user.low.every((byte) => byte === ERASED) ? undefined : mayBeRefused(replay, user);
    }
    case "freeze":
      status.flags.set("sle", false);
      return undefined;
    case "quad-enable":
    case "quad-disable":
      status.flags.set("qe", operation === "quad-enable");
      return undefined;
    default: {
      // A page-size switch. One that waits for a power cycle takes effect unseen, unless the supply is recorded.
      const unseen = !part.hasRule("page-size-reversible") && !setup.wiring.vcc && !twins.geometry.binary;
      status.pageSizeSwitch = unseen ? "unsure" : "sent";
      if (unseen || (operation === "binary-pages") !== twins.geometry.binary) replay.forgetAfterJob();
      return undefined;
    }
  }
}

function followArrayChange(replay: Replay, sent: SentCommand): (() => void) | undefined {
  const { twins, status, protection, part } = replay;
  const { command, page, byte, dataBytes } = sent;
  const { operation, buffer } = command;
  const { geometry } = twins;
  const wholeChip = operation === "chip-erase";
  const sectors = wholeChip ? geometry.sectors : [geometry.sectorOf(page)];
  for (const sector of sectors) if (!twins.low.refuses(command, sector.firstPage)) protection.beforeWrite(sector);
  twins.afterJob(() => {
    if (protection.inDoubt(page)) {
      if (operation === "rewrite") forget(twins.buffer(buffer));
      return;
    }
    status.flags.set("epe", false);
    if (buffer && operation.includes("erase")) twins.mirror = { buffer, page };
  });
  if (operation === "program") programsOnlyErased(replay, sent, twins.page(page), 0, geometry.pageSize);
  if (operation === "byte-program") programsOnlyErased(replay, sent, twins.page(page), byte, dataBytes);
  if (part.erratumAgainst(command)) replay.forgetAfterJob();
  return wholeChip ? undefined : () => protection.worked(sectors[0]);
}

/** A program without erase has a defined result only where the cells were erased. */
function programsOnlyErased(
  replay: Replay,
  { command }: SentCommand,
  cells: Bounds,
  from: number,
  count: number,
): void {
  const { length } = cells.low;
  const places = Array.from({ length: Math.min(count, length) }, (_, at) => (from + at) % length);
  const unerased = places.filter((at) => cells.low[at] !== ERASED);
  if (unerased.length === 0) return;
  replay.twins.afterJob(() => {
    if (command.operation === "program") forget(cells);
    else for (const at of unerased) forget(within(cells, at, 1));
    replay.status.flags.delete("epe");
  });
}

/** The register ends either written or as it was, unless the chip is seen to work on it. */
function mayBeRefused({ twins }: Replay, register: Bounds): () => void {
  const before = copyOf(register);
  let worked = false;
  twins.afterJob(() => void (worked || widen(register, before)));
  return () => (worked = true);
}
