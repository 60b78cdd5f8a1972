/** What the end of a frame does to what is known of the chip. */
import { pagesChangedBy } from "../../../specs/command";
import { forget } from "./bounds";
import { followJob, type SentCommand } from "./jobs";
import type { Replay } from "./replay";

/** Ends the frame of a command that the chip obeys. */
export function obey(replay: Replay, sent: SentCommand): void {
  const { twins, busy, status, protection, suspension, part } = replay;
  const { command, endUs } = sent;
  const { operation } = command;
  const wasEnabled = twins.high.registers.softwareProtection;
  twins.each((chip) => chip.deselect());
  if (command.risk !== "read" || operation === "deep-power-down") twins.mirror = undefined;

  if (command.busy) {
    const refused = !twins.working;
    if (refused && command.buffer) forget(twins.buffer(command.buffer));
    const onWorking = refused ? undefined : followJob(replay, sent);
    // A refusal may look busy too, so it is watched, but not timed.
    if (!busy.blind) busy.begin({ command, symbol: refused ? undefined : command.busy, onWorking }, endUs);
  } else if (operation === "suspend") suspension.suspend(command, endUs);
  else if (operation === "resume") suspension.resume(endUs);
  else if (operation === "reset") {
    replay.wasReset();
    busy.begin({ command, symbol: twins.working && "tSWRST" in part.spec.parameters ? "tSWRST" : undefined }, endUs);
  } else if (operation.endsWith("power-down")) {
    replay.wasReset();
    replay.sleptAtUs = endUs;
  } else if (operation === "protection-enable" || operation === "protection-disable") {
    if (protection.wpMayBeLow && wasEnabled) twins.high.registers.softwareProtection = true;
    protection.settingsChanged();
  }
  if (operation === "wake" && !replay.awake) replay.forgetState();
  if (command.busy && command.risk !== "read" && status.flags.get("epe")) status.flags.delete("epe");
}

/** Allows for a command that the chip may or may not have acted on. */
export function doubt(replay: Replay, { command, page, endUs }: SentCommand): void {
  const { twins, busy, status } = replay;
  const { operation } = command;
  if (operation.endsWith("-read") || operation === "status-interrupt") return;
  const extent = pagesChangedBy(command, page, twins.geometry);
  if (extent) forget(twins.cells(extent));
  if (command.buffer) forget(twins.buffer(command.buffer));
  if (!extent && !(command.buffer && command.address)) replay.forgetState();
  status.flags.delete("compare");
  status.flags.delete("epe");
  twins.mirror = undefined;
  // It may also have spoilt the operation that it interrupted.
  replay.forgetAfterJob();
  if (operation.endsWith("-pages")) status.pageSizeSwitch = "unsure";
  if (operation.endsWith("power-down")) replay.awake = false;
  if (["suspend", "resume", "reset"].includes(operation)) replay.loseTrack();
  else if (command.busy) busy.extend(command, endUs);
}
