import type { BufferNumber, Command } from "../../specs/command";
import type { Extent, Geometry } from "../../specs/geometry";
import { formatUs, hexByte } from "../../specs/notation";
import type { Part } from "../../specs/part";
import type { Operation } from "../../specs/schema";
import { joined } from "../bytes";
import type { Guard } from "../guard";
import { RigError, type Step, type StepResult } from "../rig";
import { Frames, type Fields } from "./frames";
import type { Progress } from "./progress";
import type { ReadRoute } from "./routes";

/** The chip answers, but it has stayed busy for far longer than the datasheet allows. */
export class StaysBusy extends RigError {
  constructor(
    message: string,
    readonly command?: Command,
  ) {
    super(message);
  }
}

export interface DriverOptions {
  /** Stops the driver between batches. */
  signal?: AbortSignal;
  onProgress?: Progress;
}

/** Small enough to show progress and to stop soon, large enough to hide a link's latency. */
const PAGES_PER_BATCH = 64;
const STATUS_TRIES = 3;

export function inBatches<T>(items: readonly T[], size = PAGES_PER_BATCH): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

/** Talks to an identified chip, through the guard. */
export class Driver {
  readonly frames: Frames;

  constructor(
    readonly guard: Guard,
    readonly part: Part,
    readonly geometry: Geometry,
    readonly options: DriverOptions = {},
  ) {
    this.frames = new Frames(part, geometry, guard.capabilities);
  }

  async run(steps: readonly Step[]): Promise<StepResult[]> {
    this.options.signal?.throwIfAborted();
    const results = await this.transmit(steps);
    const last = results.at(-1);
    if (last?.wait?.ready !== false) return results;
    const started = steps.slice(0, results.length).findLast((step) => step.kind === "transfer");
    const command = started && this.part.decode(started.send);
    const after = command?.label ?? "the last command";
    throw new StaysBusy(
      `The chip was not ready ${formatUs(last.end.atLeastUs - last.start.atMostUs)} after ${after}: ` +
        `its status reads ${hexByte(last.data[0])}`,
      command,
    );
  }

  /** Everything that the transfers among `steps` received, end to end. */
  async receive(steps: readonly Step[]): Promise<Uint8Array> {
    const results = await this.run(steps);
    return joined(results.filter(({ wait, data }) => !wait && data.length > 0).map(({ data }) => data));
  }

  /** Sends a command and waits for it to end. Returns what its frame received. */
  async send(command: Command | Operation, fields?: Fields): Promise<Uint8Array> {
    const known = typeof command === "string" ? this.part.command(command) : command;
    return (await this.run(this.frames.untilDone(known, fields)))[0].data;
  }

  /** The status. One without the density code is a glitch, not a status, and is read again. */
  async status(): Promise<Uint8Array> {
    for (let tries = 1; ; tries++) {
      const status = await this.receive([this.frames.status()]);
      if (this.part.status.holdsFixed("density", status) || tries === STATUS_TRIES) return status;
    }
  }

  /** A floating bus reads as steady data, so only a status shows that the chip is still in its clip. */
  async expectPresent(): Promise<void> {
    const status = await this.status();
    if (this.part.status.holdsFixed("density", status)) return;
    throw new RigError(
      `The chip has stopped answering: its status reads ${hexByte(status[0])}. Check that it is seated and powered.`,
    );
  }

  async flag(id: string): Promise<boolean> {
    return id in this.part.status.fields && this.part.status.isSet(id, await this.status());
  }

  async quadEnabled(): Promise<boolean> {
    const command = this.part.find("config-read");
    return command !== undefined && this.part.configuration.isSet("qe", await this.send(command, { receive: 1 }));
  }

  /** The bytes of a sector register that stand for real sectors. The datasheet may make it longer. */
  get sectorBytesInUse(): number {
    return (this.geometry.sectors.at(-1)?.registerByte ?? 0) + 1;
  }

  async loadBuffer(buffer: BufferNumber, data: Uint8Array): Promise<void> {
    await this.run(this.frames.loadBuffer(buffer, data));
  }

  readBuffer(buffer: BufferNumber, expected?: Uint8Array): Promise<Uint8Array> {
    return this.receive(this.frames.read(this.part.command("buffer-read", buffer), 0, undefined, expected));
  }

  async readPages(
    pages: readonly number[],
    route: ReadRoute,
    expected?: (page: number) => Uint8Array | undefined,
  ): Promise<Uint8Array[]> {
    const contents: Uint8Array[] = [];
    for (const batch of inBatches(pages)) {
      const data = await this.receive(batch.flatMap((page) => route.steps(page, expected?.(page))));
      contents.push(...batch.map((_, at) => this.geometry.pageIn(data, at)));
    }
    return contents;
  }

  /** Reads an extent with Continuous Array Read. `expected` is an image of the same extent. */
  async readExtent({ firstPage, pages }: Extent, task: string, expected?: Uint8Array): Promise<Uint8Array> {
    const { pageSize } = this.geometry;
    const image = new Uint8Array(pages * pageSize);
    for (let done = 0; done < pages; done += PAGES_PER_BATCH) {
      const [from, to] = [done, Math.min(done + PAGES_PER_BATCH, pages)].map((count) => count * pageSize);
      const command = this.part.command("array-read");
      const frames = this.frames.read(command, firstPage + done, to - from, expected?.subarray(from, to));
      image.set(await this.receive(frames), from);
      this.options.onProgress?.(task, to / pageSize, pages);
    }
    return image;
  }

  readArray(task: string, expected?: Uint8Array): Promise<Uint8Array> {
    return this.readExtent({ firstPage: 0, pages: this.geometry.pages }, task, expected);
  }

  protected transmit(steps: readonly Step[]): Promise<StepResult[]> {
    return this.guard.run(steps);
  }
}
