import type { BufferNumber, Command } from "../../specs/command";
import type { Geometry } from "../../specs/geometry";
import type { Duration, Part } from "../../specs/part";
import { Random } from "../random";
import type { Violation } from "../rig";
import { Timeline, type Clock } from "./clock";
import { Decoder } from "./decoder";
import { FlashArray } from "./flash-array";
import { Pins } from "./pins";
import { Power } from "./power";
import { Registers } from "./registers";
import { Sequencer } from "./sequencer";
import { Status } from "./status";
import { timeTaken, type Traits } from "./traits";

/** A host that keeps misbehaving must not fill the memory. */
const MAX_VIOLATIONS = 10_000;

/** The chip's blocks, wired together. */
export class Die {
  readonly timeline: Timeline;
  readonly array: FlashArray;
  readonly registers: Registers;
  readonly status: Status;
  readonly sequencer = new Sequencer(this);
  readonly power = new Power(this);
  readonly pins = new Pins(this);
  readonly decoder = new Decoder(this);
  readonly violations: Violation[] = [];
  private buffers: Uint8Array[] = [];
  private readonly noise: Random;
  private readonly jitter: Random;

  constructor(
    readonly part: Part,
    public geometry: Geometry,
    readonly traits: Traits,
    readonly seed: number,
    clock: Clock,
  ) {
    this.noise = new Random(seed, "noise");
    this.jitter = new Random(seed, "jitter");
    this.timeline = new Timeline(clock);
    this.array = new FlashArray(this);
    this.registers = new Registers(this);
    this.registers.binaryPages = geometry.binary;
    this.status = new Status(this);
    this.loseBuffers();
  }

  buffer(number: BufferNumber = 1): Uint8Array {
    return this.buffers[number - 1];
  }

  /** Overwrites `bytes` with what this chip gives where the datasheet says "undefined". */
  undefine(bytes: Uint8Array): Uint8Array {
    const { undefinedAs } = this.traits;
    return undefinedAs === "noise" ? this.noise.fill(bytes) : bytes.fill(undefinedAs === "ones" ? 0xff : 0);
  }

  timeFor(symbol: string, stated: Duration = this.part.duration(symbol)): number {
    return timeTaken(this.traits.timing, symbol, stated, this.jitter);
  }

  /** Whether protection, lockdown or a suspended erase keeps `command` from changing `page`. */
  refuses(_command: Command, page: number): boolean {
    const sector = this.geometry.sectorOf(page);
    if (this.pins.wpActive && page < (this.part.spec.geometry.pagesUnderWp ?? 0)) return true;
    return (
      this.registers.isProtected(sector) || this.registers.isLocked(sector) || this.sequencer.inSuspendedSector(page)
    );
  }

  loseBuffers(): void {
    this.buffers = this.part.buffers.map(() => this.undefine(new Uint8Array(this.geometry.pageSize)));
  }

  loseUnpromisedState(): void {
    if (this.traits.keepsVolatileState) return;
    this.loseBuffers();
    this.registers.softwareProtection = false;
  }

  usePageSize(binary: boolean): void {
    const geometry = this.part.geometries.find((candidate) => candidate.binary === binary) ?? this.geometry;
    if (geometry === this.geometry) return;
    this.geometry = geometry;
    this.loseBuffers();
    if (this.traits.pageSizeChangeKeepsData) return;
    for (const sector of geometry.sectors) if (!this.registers.isLocked(sector)) this.array.spoil(sector);
  }

  violate(kind: string, message: string, section: string): void {
    if (this.violations.length < MAX_VIOLATIONS)
      this.violations.push({ kind, message, section, atUs: this.timeline.nowUs });
  }
}
