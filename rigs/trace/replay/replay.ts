import type { Command } from "../../../specs/command";
import type { Part } from "../../../specs/part";
import type { Permission } from "../../guard";
import type { SpiMode } from "../../rig";
import type { Wiring } from "../capture/capture";
import type { BusListener, Octet, SidePin } from "../spi";
import { BusyWatch } from "./busy-watch";
import { FrameReplay } from "./frame-replay";
import { Log } from "./log";
import { Protection } from "./protection";
import { StatusCheck } from "./status-check";
import { Suspension } from "./suspension";
import { Twins } from "./twins";

/** An unknown that changes how later frames read, so that it cannot be learned along the way. */
export type Guess = "legacy-reads-lag" | "quad-enabled";

export interface Setup {
  part: Part;
  wiring: Wiring;
  wpIsKnown: boolean;
  allow: Permission[];
  pageSize: number;
  pageSizeIsGuess: boolean;
  /** The guesses that are taken to be true. The others are taken to be false. */
  guesses: Guess[];
}

/** One pass of a recording over the emulator. It wires together the parts that keep track of the chip. */
export class Replay implements BusListener {
  readonly part: Part;
  readonly log = new Log();
  readonly twins: Twins;
  readonly protection: Protection;
  readonly status: StatusCheck;
  readonly busy = new BusyWatch(this);
  readonly suspension = new Suspension(this);
  resolutionUs = 0;
  /** Whether the chip has answered, so that silence is no longer excused by a power-down before the recording. */
  awake = false;
  sleptAtUs = -Infinity;
  readonly guessesUsed = new Set<Guess>();
  private frame?: FrameReplay;
  private readyPinIsHigh = true;
  private stopped = false;
  private forgetting?: object;

  constructor(readonly setup: Setup) {
    this.part = setup.part;
    this.twins = new Twins(setup.part, setup.pageSize);
    this.protection = new Protection(this);
    this.status = new StatusCheck(this);
    this.forgetState();
    this.twins.each(({ die }) => (die.registers.quadEnabled = setup.guesses.includes("quad-enabled")));
  }

  /** Whether the chip is in the middle of something that the recording does not show. */
  get blind(): boolean {
    return this.busy.blind || this.suspension.inherited;
  }

  select(atUs: number, mode: SpiMode): void {
    this.resumeRecording();
    this.twins.passTo((this.log.atUs = atUs), this.resolutionUs);
    this.frame = new FrameReplay(this, atUs, mode);
  }

  octet(octet: Octet): void {
    this.frame?.take(octet);
  }

  soMoved(atUs: number, high: boolean): void {
    this.frame?.soMoved(atUs, high);
  }

  deselect(atUs: number): void {
    const { twins, log, part } = this;
    // A pulse shorter than tCSLU may or may not end ultra-deep power-down.
    if (twins.low.power.mode === "ultra-deep" && atUs - log.atUs < part.duration("tCSLU").longestUs) this.awake = false;
    this.frame?.end(atUs);
    this.frame = undefined;
    this.collectViolations();
  }

  pin(pin: SidePin, high: boolean, atUs: number): void {
    const { twins, busy } = this;
    if (pin === "ready") {
      this.readyPinIsHigh = high;
      if (!high || !busy.running || !this.part.hasRule("ready-pin")) return;
      busy.sawBusy(atUs - this.resolutionUs);
      return busy.sawReady(atUs);
    }
    if (pin !== "vcc" && this.frame?.isQuad) return;
    // With QE set, WP and RESET control nothing.
    if (pin !== "vcc" && this.part.find("quad-enable") && !this.status.flags.has("qe"))
      this.guessesUsed.add("quad-enabled");
    if (pin === "vcc" && high) this.status.poweredUp();
    if (!this.frame) this.log.atUs = atUs;
    // A pulse that began before the recording is of unknown length.
    twins.passTo(atUs, this.log.totals.frames === 0 && high ? Infinity : this.resolutionUs);
    const { geometry } = twins;
    twins.each((chip) => (pin === "vcc" ? chip.setPower(high) : chip.setPin(pin, high)));
    if (twins.geometry !== geometry) this.forgetState();
    this.protection.settingsChanged();
    if (twins.low.pins.inReset || twins.low.power.mode === "off") {
      busy.close();
      this.wasReset();
    }
    this.collectViolations();
  }

  interrupt(_atUs: number, how: "stops" | "starts-in-frame"): void {
    if (how === "starts-in-frame") return this.log.learn("The recording starts inside a frame, which is left out.");
    this.frame?.end();
    this.frame = undefined;
    this.collectViolations();
    this.busy.close();
    this.stopped = true;
  }

  beforeCommand(command: Command, atUs: number): void {
    const { busy } = this;
    if (busy.running && this.setup.wiring.ready && this.part.hasRule("ready-pin")) {
      if (this.readyPinIsHigh) busy.sawReady(atUs);
      else busy.sawBusy(this.log.atUs);
    }
    busy.before(command, atUs);
  }

  /** Reports a wrong answer. It counts against the host if that did not wait for the chip to be ready. */
  differs(kind: string, message: string, section: string): void {
    if (kind !== "status" && this.busy.isGamble(this.log.atUs)) {
      const cause = `The host had not waited for ${this.busy.label} to end.`;
      this.log.add("violations", "command-while-busy", `${message} ${cause}`, section);
    } else this.log.add("differences", kind, message, section);
  }

  flagIrreversible({ operation, label, section }: Command): void {
    if (operation !== "binary-pages")
      return this.log.add("warnings", "irreversible", `${label} cannot be undone.`, section);
    const sizes = this.part.geometries.map(({ pageSize }) => pageSize);
    const message = `${label} is permanent on the ${this.part.spec.name}: the page size becomes ${sizes[1]} bytes, and can never be ${sizes[0]} again.`;
    this.log.add(
      this.setup.allow.includes("irreversible") ? "warnings" : "violations",
      "permanent-page-size",
      message,
      section,
    );
  }

  foundSilent(): void {
    this.log.add("warnings", "silent", "The chip did not answer at first. It is taken to have been powered down.");
    this.twins.finishJob();
    this.busy.close();
    this.forgetState();
  }

  /** After a reset or a power-down, the datasheet promises little about volatile state. */
  wasReset(): void {
    this.status.flags.delete("compare");
    this.status.flags.delete("epe");
    this.twins.mirror = undefined;
    this.protection.settingsChanged();
  }

  /** Makes the contents and the settings as unknown as they were at the start. */
  forgetState(): void {
    this.twins.forgetContents();
    this.protection.forget();
    this.status.flags.clear();
  }

  forgetAfterJob(): void {
    const job = this.twins.low.sequencer.running;
    if (job !== this.forgetting) this.twins.afterJob(() => this.forgetState());
    this.forgetting = job;
  }

  /** Also forgets what the chip is doing. */
  loseTrack(): void {
    this.twins.each(({ die }) => {
      die.sequencer.abort();
      if (die.power.mode !== "off") die.power.mode = "standby";
    });
    this.busy.close();
    this.busy.settled = this.awake = false;
    this.suspension.forget();
    this.forgetState();
  }

  private resumeRecording(): void {
    if (!this.stopped) return;
    this.stopped = false;
    this.log.learn("The recording has a hole. What was known before it is not used after it.");
    this.loseTrack();
  }

  private collectViolations(): void {
    for (const { kind, message, section } of this.twins.takeViolations()) {
      this.log.add(
        kind === "erratum" && this.setup.allow.includes("errata") ? "warnings" : "violations",
        kind,
        message,
        section,
      );
    }
  }
}
