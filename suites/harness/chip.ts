import { Driver } from "../../rigs/driver/driver";
import type { Fields } from "../../rigs/driver/frames";
import type { Step, StepResult, Transfer } from "../../rigs/rig";
import { addressBits, pagesChangedBy, type BufferNumber, type Command } from "../../specs/command";
import type { Operation } from "../../specs/schema";
import { BusLog } from "./bus-log";
import { BusyTimes } from "./timing";

/** After these, the chip may not be as the next case expects to find it. */
const UNSETTLING: Operation[] = [
  "deep-power-down",
  "ultra-deep-power-down",
  "suspend",
  "resume",
  "reset",
  "protection-enable",
  "binary-pages",
  "standard-pages",
];

const MOST_POSTPONED = 64;

/** The chip as a case sees it: a driver that keeps track of what has been done to it. */
export class Chip extends Driver {
  readonly log = new BusLog(this.part, this.geometry);
  readonly busyTimes = new BusyTimes();
  /** 1 for each page that any command has been aimed at changing. */
  readonly touched = new Uint8Array(this.geometry.pages);
  /** The commands sent during this case. */
  readonly sent = new Set<Command>();
  unsettled = false;
  /** The rig's clock at the first and the latest step of this case. */
  span?: { fromUs: number; toUs: number };
  /** Moves on with each case, and with each step that may change the array. */
  era = 0;
  private timing = true;
  private postponed: Step[] = [];

  beginCase(): void {
    this.era++;
    this.postponed = [];
    this.log.clear();
    this.sent.clear();
    this.span = undefined;
  }

  /** For steps whose results nobody reads. They go with the next batch, which saves a round trip. */
  async runLater(steps: readonly Step[]): Promise<void> {
    if (this.postponed.length > MOST_POSTPONED) await this.run([]);
    if (steps.some(({ kind }) => kind === "wait")) this.era++;
    this.postponed.push(...steps);
  }

  override async run(steps: readonly Step[]): Promise<StepResult[]> {
    const earlier = this.postponed.splice(0);
    return earlier.length === 0 ? super.run(steps) : (await super.run([...earlier, ...steps])).slice(earlier.length);
  }

  override loadBuffer(buffer: BufferNumber, data: Uint8Array): Promise<void> {
    return this.runLater(this.frames.loadBuffer(buffer, data));
  }

  /** Sends a command that the chip should refuse, so that its busy time says nothing about the limit. */
  async attempt(command: Command, fields?: Fields): Promise<Uint8Array> {
    this.timing = false;
    try {
      return await this.send(command, fields);
    } finally {
      this.timing = true;
    }
  }

  /** Whether the result of `frames.status()` shows a busy chip. A floating bus does not. */
  showsBusy({ data }: StepResult): boolean {
    return this.part.status.holdsFixed("density", data) && !this.part.status.isSet("ready", data);
  }

  /** Whether the result of `frames.status()` comes from a chip that is listening. */
  answers({ data }: StepResult): boolean {
    return this.part.status.holdsFixed("density", data);
  }

  /** Reads a few status bytes, and says whether they repeat as this part's do. That tells the generations apart. */
  async readStatusLength(): Promise<{ bytes: Uint8Array; isRight: boolean }> {
    const { status } = this.part;
    const bytes = await this.receive([this.frames.status({ receive: 4 })]);
    const hasDensity = [1, 2, 3].map((at) => status.holdsFixed("density", bytes.subarray(at)));
    return { bytes, isRight: hasDensity.every((has, at) => has === ((at + 1) % status.length === 0)) };
  }

  protected override async transmit(steps: readonly Step[]): Promise<StepResult[]> {
    for (const step of steps) {
      if (step.kind === "transfer") this.noteFrame(step);
      else if (step.kind === "pin" || step.kind === "power") [this.unsettled, this.era] = [true, this.era + 1];
    }
    const results = await super.transmit(steps);
    this.log.add(steps, results);
    if (results.length > 0)
      this.span = { fromUs: this.span?.fromUs ?? results[0].start.atLeastUs, toUs: results.at(-1)?.end.atMostUs ?? 0 };
    for (let at = 1; this.timing && at < results.length; at++) {
      const [before, { wait }] = [steps[at - 1], results[at]];
      if (!wait?.ready || before.kind !== "transfer" || before.cutBits) continue;
      const command = this.part.decode(before.send);
      if (command?.busy) this.busyTimes.add(command, { ...wait.busy, page: this.pageOf(command, before) });
    }
    return results;
  }

  private noteFrame(frame: Transfer): void {
    const command = this.part.decode(frame.send);
    if (!command) return;
    this.sent.add(command);
    this.unsettled ||= UNSETTLING.includes(command.operation);
    const extent = command.busy && pagesChangedBy(command, this.pageOf(command, frame), this.geometry);
    if (command.risk !== "read" && command.operation !== "buffer-write") this.era++;
    if (extent) this.touched.fill(1, extent.firstPage, extent.firstPage + extent.pages);
  }

  private pageOf(command: Command, { send }: Transfer): number {
    return command.address ? this.geometry.decode(command.address, addressBits(command, send)).page : 0;
  }
}
