import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Emulator, VirtualClock, type EmulatorOptions } from "../../rigs/emulator";
import { analyseTrace, type TraceOptions } from "../../rigs/trace/analyse";
import { tempFolder } from "./cli";
import { bytes, hex } from "./emulator-bus";
import { BIT, sigrokVcd, type Edge, type Line } from "./trace-files";

export interface FrameOptions {
  /** Bytes to clock in after those sent. */
  read?: number;
  /** What SO shows for them, in place of the emulator's answer. */
  answer?: string;
  /** Clocks to leave off the end. */
  cut?: number;
  /** After this many bytes, data moves on this many lines. */
  wide?: [after: number, lines: 2 | 4];
  /** The clock stops for this long before CS rises. */
  stopUs?: number;
}

const folder = tempFolder();
let files = 0;

export function saved(contents: string | Uint8Array, name = "capture.vcd") {
  const file = join(folder, `${files++}-${name}`);
  writeFileSync(file, contents);
  return file;
}

/** A host, an emulated chip and a logic analyser between them. */
export class Bench {
  readonly clock = new VirtualClock();
  readonly chip: Emulator;
  edges: Edge[] = [];
  lines: Line[] = ["sck", "si", "so", "cs"];
  mode: 0 | 3 = 0;
  clockHz = 2e6;
  private levels = 0xff & ~BIT.sck;

  constructor(part: string, options: Partial<EmulatorOptions> = {}) {
    this.chip = new Emulator({ part, clock: this.clock, image: "random", ...options });
    this.set("so", this.so());
    this.clock.advance(5);
  }

  frame(text: string, { answer, read = answer ? bytes(answer).length : 0, cut = 0, wide, stopUs }: FrameOptions = {}) {
    const { chip, mode } = this;
    const [sent, forged] = [bytes(text), bytes(answer ?? "")];
    const received = new Uint8Array(sent.length + read);
    const half = () => this.clock.advance(5e5 / this.clockHz);
    const controls = this.levels & (BIT.wp | BIT.reset);
    this.set("sck", mode === 3);
    half();
    this.set("cs", false);
    chip.select({ mode });
    half();
    for (let bit = 0; bit < received.length * 8 - cut;) {
      const [at, reading] = [bit >> 3, bit >> 3 >= sent.length];
      const lines = wide && at >= wide[0] ? wide[1] : 1;
      const [shift, mask] = [8 - lines - (bit & 7), (1 << lines) - 1];
      const output = chip.output().levels;
      const fromChip =
        at - sent.length in forged ? forged[at - sent.length] >> shift : lines > 1 ? output : output >> 1;
      const fromHost = (sent[at] ?? 0) >> shift;
      const nibble = lines === 1 ? (fromHost & 1) | ((fromChip & 1) << 1) : (reading ? fromChip : fromHost) & mask;
      this.levels = (this.levels & ~(mask | 3)) | nibble;
      this.set("sck", false);
      half();
      this.set("sck", true);
      chip.tick(this.levels & 0xf);
      this.set("ready", chip.readyPin);
      half();
      received[at] |= (fromChip & mask) << shift;
      bit += lines;
    }
    this.set("sck", mode === 3);
    if (stopUs) this.wait(stopUs, true);
    half();
    this.set("cs", true);
    chip.deselect();
    this.levels = (this.levels & ~(BIT.wp | BIT.reset)) | controls;
    this.set("so", this.so());
    this.set("ready", chip.readyPin);
    half();
    return hex(received.subarray(sent.length));
  }

  wait(us: number, selected = false) {
    const endUs = this.clock.nowUs() + us;
    for (let stepUs = 0; ; stepUs = Math.min(this.chip.nextEventUs, endUs) - this.clock.nowUs()) {
      this.clock.advance(stepUs);
      if (selected) this.set("so", this.so());
      this.set("ready", this.chip.readyPin);
      if (this.clock.nowUs() >= endUs - 1e-6) return this;
    }
  }

  status() {
    return this.frame("D7", { read: this.chip.die.part.status.length });
  }

  /** Polls, ever more slowly, until the chip is ready. */
  poll() {
    for (let pauseUs = 20; bytes(this.status())[0] < 0x80; pauseUs *= 1.5) this.wait(pauseUs);
    return this;
  }

  /** Sends each frame and polls after it. */
  run(...frames: string[]) {
    for (const text of frames) {
      this.frame(text);
      this.poll();
    }
    return this;
  }

  pin(name: "wp" | "reset" | "vcc", high: boolean, thenUs = 20) {
    if (name === "vcc") this.chip.setPower(high);
    else this.chip.setPin(name, high);
    this.set(name, high);
    return this.wait(thenUs);
  }

  /** Throws away what has been recorded so far, up to `backUs` ago. */
  startRecording(backUs = 0.1) {
    const fromUs = this.clock.nowUs() - backUs;
    const [, levels] = this.edges.findLast(([us]) => us <= fromUs) ?? this.edges[0];
    this.edges = [[fromUs, levels], ...this.edges.filter(([us]) => us > fromUs)];
    return this;
  }

  save() {
    return saved(sigrokVcd(this.edges, this.lines));
  }

  analyse(options: Partial<TraceOptions> = {}) {
    return analyseTrace(this.save(), { part: this.chip.die.part, ...options });
  }

  /** The verdict, then the kind of each difference, violation and warning. */
  async outcome(options: Partial<TraceOptions> = {}) {
    const { verdict, differences, violations, warnings } = await this.analyse(options);
    const kinds = (list: { kind: string }[], side: string) => list.map(({ kind }) => `${side} ${kind}`);
    const found = [...kinds(differences, "chip"), ...kinds(violations, "host"), ...kinds(warnings, "warning")];
    return [verdict, ...new Set(found)].join(", ");
  }

  private so() {
    return (this.chip.output().levels & 2) !== 0;
  }

  private set(line: Line, high: boolean) {
    this.levels = high ? this.levels | BIT[line] : this.levels & ~BIT[line];
    if (this.edges.at(-1)?.[0] === this.clock.nowUs()) this.edges.pop();
    this.edges.push([this.clock.nowUs(), this.levels]);
  }
}
