import type { Timer } from "./clock";
import type { Die } from "./die";

/** WP, RESET and RDY/BUSY. */
export class Pins {
  private wpSeenLow = false;
  private wpChange?: Timer;
  private resetLowSinceUs?: number;

  constructor(private readonly die: Die) {}

  /** With QE set, WP and RESET are data lines. */
  controlsEnabled(): boolean {
    return !this.die.registers.quadEnabled;
  }

  get wpActive(): boolean {
    return this.wpSeenLow && this.controlsEnabled();
  }

  get inReset(): boolean {
    return this.resetLowSinceUs !== undefined;
  }

  readyIsHigh(): boolean {
    return !this.die.sequencer.running || !this.die.part.hasRule("ready-pin");
  }

  setWp(high: boolean): void {
    const { die } = this;
    die.timeline.cancel(this.wpChange);
    this.wpChange = die.timeline.after(die.timeFor(high ? "tWPD" : "tWPE"), () => (this.wpSeenLow = !high));
  }

  setReset(high: boolean): void {
    const { die, resetLowSinceUs } = this;
    if (!high && resetLowSinceUs === undefined && this.controlsEnabled()) {
      this.resetLowSinceUs = die.timeline.nowUs;
      die.sequencer.abort();
      die.loseUnpromisedState();
    } else if (high && resetLowSinceUs !== undefined) {
      this.resetLowSinceUs = undefined;
      if (die.power.mode === "off") return;
      if (!die.timeline.hasReached(resetLowSinceUs + die.part.duration("tRST").longestUs)) {
        die.violate("short-reset", "RESET rose before tRST had passed.", die.part.spec.parameters.tRST.section);
      }
      die.power.leaveReset();
    }
  }
}
