import type { BufferNumber } from "../../../specs/command";
import type { Extent, Geometry } from "../../../specs/geometry";
import type { Part } from "../../../specs/part";
import type { Admission } from "../../emulator/admission";
import type { Die } from "../../emulator/die";
import { Emulator } from "../../emulator/emulator";
import type { Lines, Violation } from "../../rig";
import { forget, type Bounds } from "./bounds";

export type StoredRegister = "protection" | "lockdown" | "security";

/** Any length will do, since the twins' clock stands still during a job until the real chip has finished. */
const JOB_US = 1e6;
/** A chip may take no time over these, and the host cannot count on more. */
const IMMEDIATE = ["tEDPD", "tEUDPD", "tCSLU", "tWPE", "tWPD"];

/**
 * Two emulators that hear the same commands. Whatever is unknown or undefined is all zeros in one and all ones in the
 * other, so a bit on which they agree is a bit that the datasheet fixes.
 */
export class Twins {
  readonly low: Die;
  readonly high: Die;
  /** How the latest command was received. */
  admission: Admission = "ignored";
  /** A buffer and a page that hold the same bytes, even where those are unknown. */
  mirror?: { buffer: BufferNumber; page: number };
  private readonly chips: Emulator[];
  /** A silent chip makes the replay forget at every poll, and clearing the array each time would take minutes. */
  private cellsMayBeKnown = true;
  private clockUs = 0;
  private recordingUs = 0;

  constructor(part: Part, pageSize: number) {
    this.chips = [false, true].map(
      (high) =>
        new Emulator({
          part,
          pageSize,
          clock: { nowUs: () => this.clockUs },
          timing: (symbol, { longestUs }) => (IMMEDIATE.includes(symbol) ? 0 : longestUs),
          undriven: high ? 0xff : 0x00,
          undefinedAs: high ? "ones" : "zeros",
          partMarkProtects: high,
          keepsVolatileState: false,
          actsOffByteBoundary: false,
          shortRegisters: true,
          legacyReadsLag: false,
        }),
    );
    [this.low, this.high] = this.chips.map(({ die }) => die);
    for (const { die } of this.chips) die.sequencer.durationOf = () => JOB_US;
    // Protection may outlast a reset or a power-down, so the high twin keeps it.
    this.high.loseUnpromisedState = () => this.high.loseBuffers();
    const admit = this.low.decoder.admit.bind(this.low.decoder);
    this.low.decoder.admit = (command, frame) => (this.admission = admit(command, frame));
  }

  get geometry(): Geometry {
    return this.low.geometry;
  }

  get working(): boolean {
    return this.low.sequencer.running !== undefined;
  }

  each(action: (chip: Emulator) => void): void {
    this.chips.forEach(action);
  }

  exchange(low: Uint8Array, high = low, lines: Lines = 1): Bounds {
    return { low: this.chips[0].exchange(low, lines), high: this.chips[1].exchange(high, lines) };
  }

  /** Raises CS without letting the command act. */
  abandonFrame(): void {
    this.each((chip) => {
      // One stray clock is enough: the twins act only on a byte boundary.
      chip.tick(0);
      chip.deselect();
    });
  }

  /** Follows the recording's time. `slackUs` gives the host the benefit of the sampling error. */
  passTo(atUs: number, slackUs = 0): void {
    if (!this.working) this.skip(Math.max(0, atUs - this.recordingUs) + Math.min(slackUs, JOB_US));
    this.recordingUs = Math.max(atUs, this.recordingUs);
  }

  /** Ends the running job, or suspends it if that has been asked for. */
  finishJob(): void {
    while (this.working) this.skip(this.low.timeline.nextUs - this.clockUs);
  }

  resumeJob(): void {
    this.each(({ die }) => die.sequencer.resume());
    while (this.low.sequencer.resuming) this.skip(this.low.timeline.nextUs - this.clockUs);
  }

  /** Runs `action` once the running job is complete in both twins. */
  afterJob(action: () => void): void {
    const job = this.high.sequencer.running;
    if (!job) return;
    const complete = job.complete.bind(job);
    job.complete = () => {
      complete();
      action();
    };
  }

  /** Runs `action`, and nothing else, if the running job is cut short. */
  ifJobAborts(action: () => void): void {
    const [low, high] = [this.low.sequencer.running, this.high.sequencer.running];
    if (low && high) [low.spoil, high.spoil] = [undefined, action];
  }

  takeViolations(): Violation[] {
    const { low, high } = this;
    if (low.violations.length + high.violations.length === 0) return [];
    // Unknown cells look programmed to the low twin, so only the high one can tell that a page was not erased.
    const byHigh = ({ kind }: Violation): boolean => kind === "not-erased";
    return [...low.violations.splice(0).filter((it) => !byHigh(it)), ...high.violations.splice(0).filter(byHigh)];
  }

  page(page: number): Bounds {
    this.cellsMayBeKnown = true;
    return { low: this.low.array.page(page), high: this.high.array.page(page) };
  }

  /** Whole pages, with the bytes that the binary page size hides. */
  cells({ firstPage, pages }: Extent): Bounds {
    this.cellsMayBeKnown = true;
    const stride = this.low.part.geometries[0].pageSize;
    const of = ({ array }: Die): Uint8Array => array.cells.subarray(firstPage * stride, (firstPage + pages) * stride);
    return { low: of(this.low), high: of(this.high) };
  }

  buffer(number?: BufferNumber): Bounds {
    return { low: this.low.buffer(number), high: this.high.buffer(number) };
  }

  register(name: StoredRegister): Bounds {
    return { low: this.low.registers[name], high: this.high.registers[name] };
  }

  forgetContents(): void {
    if (this.cellsMayBeKnown) forget(this.cells({ firstPage: 0, pages: this.geometry.pages }));
    this.cellsMayBeKnown = this.working || this.low.sequencer.suspended.length > 0;
    for (const name of ["protection", "lockdown", "security"] as const) forget(this.register(name));
    this.each(({ die }) => die.loseBuffers());
    this.mirror = undefined;
  }

  private skip(us: number): void {
    this.clockUs += us;
    this.low.timeline.catchUp();
    this.high.timeline.catchUp();
  }
}
