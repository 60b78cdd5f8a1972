import type { Timer } from "./clock";
import type { Die } from "./die";

export type PowerMode = "off" | "standby" | "deep" | "ultra-deep";

/** A time after some event during which the host must leave the chip alone. */
interface Recovery {
  symbol: string;
  sinceUs: number;
  takesUs: number;
}

/** The supply and the two power-down modes. */
export class Power {
  mode: PowerMode = "standby";
  recovery?: Recovery;
  /** The delay before the first write after power-up. */
  writeDelay?: Recovery;
  private entering?: Timer;
  private offSinceUs = -Infinity;

  constructor(private readonly die: Die) {}

  recover(symbol: string): Recovery {
    return { symbol, sinceUs: this.die.timeline.nowUs, takesUs: this.die.timeFor(symbol) };
  }

  sleep(mode: "deep" | "ultra-deep"): void {
    const { die } = this;
    die.timeline.cancel(this.entering);
    this.recovery = this.recover(mode === "deep" ? "tEDPD" : "tEUDPD");
    this.entering = die.timeline.after(this.recovery.takesUs, () => {
      this.mode = mode;
      if (mode === "ultra-deep") die.loseBuffers();
      die.loseUnpromisedState();
    });
  }

  wake(): void {
    this.die.timeline.cancel(this.entering);
    if (this.mode !== "deep") return;
    this.mode = "standby";
    this.recovery = this.recover("tRDPD");
  }

  /** CS has been low for `lowUs`, and now either rises or the clock starts. */
  csWasLow(lowUs: number, rising: boolean): void {
    const { die } = this;
    if (this.mode !== "ultra-deep") return;
    if (rising && die.timeline.hasReached(die.timeFor("tCSLU"), lowUs)) {
      this.mode = "standby";
      this.recovery = this.recover("tXUDPD");
    } else if (!rising && die.part.hasRule("ultra-deep-exit-by-hold") && lowUs > 0) {
      if (die.timeline.hasReached(die.timeFor("tXUDPD"), lowUs)) [this.mode, this.recovery] = ["standby", undefined];
    }
  }

  /** RESET has risen. That does not shorten a delay that is still running, such as the one after power-up. */
  leaveReset(): void {
    const { recovery, die } = this;
    const endOf = ({ symbol, sinceUs }: Recovery): number => sinceUs + die.part.duration(symbol).longestUs;
    const afterReset = this.recover("tREC");
    if (!recovery || endOf(recovery) < endOf(afterReset)) this.recovery = afterReset;
  }

  switchOff(): void {
    if (this.mode === "off") return;
    this.die.timeline.cancel(this.entering);
    this.die.sequencer.abort();
    this.mode = "off";
    this.offSinceUs = this.die.timeline.nowUs;
  }

  switchOn(): void {
    const { die } = this;
    if (this.mode !== "off") return;
    if (!die.timeline.hasReached(this.offSinceUs + die.part.duration("tPWD").longestUs)) {
      die.violate(
        "short-power-down",
        "The supply came back before tPWD had passed.",
        die.part.spec.parameters.tPWD.section,
      );
    }
    this.mode = "standby";
    this.recovery = this.recover("tVCSL");
    this.writeDelay = this.recover("tPUW");
    die.registers.softwareProtection = false;
    die.status.powerUp();
    die.usePageSize(die.registers.binaryPages);
    die.loseBuffers();
  }
}
