import type { Command } from "../../../specs/command";
import type { Replay } from "./replay";

/** Suspend and Resume. Only the status can tell whether an operation was suspended or had just ended. */
export class Suspension {
  /** `inherited` while an operation from before the recording is suspended. */
  private state: "unseen" | "inherited" | "known" = "unseen";
  private readonly confirmed = new WeakSet<object>();

  constructor(private readonly replay: Replay) {}

  get known(): boolean {
    return this.state === "known";
  }

  get inherited(): boolean {
    return this.state === "inherited";
  }

  forget(): void {
    this.state = "unseen";
  }

  suspend(suspend: Command, atUs: number): void {
    const { twins, busy } = this.replay;
    const { sequencer } = twins.low;
    const command = sequencer.running?.command;
    if (busy.blind) this.forget();
    // A chip that has not yet resumed may ignore it.
    if (!command?.suspendable || busy.isStarting(atUs) || busy.label === suspend.label) return;
    const asErase = command.operation.includes("erase");
    busy.begin({ command, label: suspend.label, symbol: asErase ? "tSUSP-erase" : "tSUSP-program" }, atUs);
  }

  resume(atUs: number): void {
    const { twins, busy, part } = this.replay;
    const startsWithinUs = Math.max(...["tRES-erase", "tRES-program"].map((it) => part.duration(it).longestUs));
    if (twins.low.sequencer.resuming) {
      twins.resumeJob();
      const command = twins.low.sequencer.running?.command;
      busy.begin({ command, label: `${command?.label}, resumed`, symbol: command?.busy, startsWithinUs }, atUs);
    } else if (!this.known && !twins.working) busy.begin({ startsWithinUs }, atUs);
  }

  /** Takes the second status byte of a chip that is ready. */
  observe(value: number): void {
    const { twins, part, log } = this.replay;
    const shown = (["es", "ps1", "ps2"] as const).filter((id) => value & (part.status.fields[id]?.mask ?? 0));
    const { suspended } = twins.low.sequencer;
    if (!this.known) {
      if (shown.length > suspended.length || (this.inherited && shown.length > 0)) {
        this.state = "inherited";
        return log.learn("An operation that the recording does not show was suspended.");
      }
      if (this.inherited) this.replay.forgetState();
      this.state = "known";
    }
    const latest = suspended.at(-1);
    if (!latest || this.confirmed.has(latest)) return;
    this.confirmed.add(latest);
    if (suspended.length === 1 && shown.includes("es") && latest.job.command.operation.includes("erase")) {
      twins.each(({ die }) => (die.sequencer.suspended[0].state = "es"));
    } else if (!shown.includes(latest.state)) {
      twins.resumeJob();
      twins.finishJob();
    }
  }
}
