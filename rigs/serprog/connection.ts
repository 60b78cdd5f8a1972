import { setTimeout } from "node:timers/promises";
import { formatHz } from "../../specs/notation";
import type { ByteLink } from "../link/byte-link";
import { hostNowUs, sleepUntil } from "../link/host-time";
import { NO_DATA, RigError, type Step, type StepResult, type Transfer } from "../rig";
import { shakeHands, type Programmer } from "./handshake";
import { Pipeline } from "./pipeline";
import { CODES, VERSION } from "./protocol";
import { endOf, TimedBus, type BusFrame } from "./timed-bus";
import { Waiter } from "./waiter";

/** What a clip and 20 cm of loose wire carry with a good margin. */
const DEFAULT_TOP_CLOCK_HZ = 8e6;
const FAREWELL_MS = 500;

/** A programmer for as long as it stays in step. After any error it takes a new connection. */
export class Connection {
  private readonly pipeline: Pipeline;
  private readonly bus: TimedBus;
  private readonly waiter: Waiter;
  private latestTransfer?: BusFrame;

  private constructor(
    link: ByteLink,
    readonly programmer: Programmer,
  ) {
    this.pipeline = new Pipeline(link, programmer.bufferBytes);
    this.bus = new TimedBus(this.pipeline, programmer);
    this.waiter = new Waiter(this.bus);
  }

  static async over(link: ByteLink, maxClockHz?: number, earlier?: Connection): Promise<Connection> {
    const programmer = await shakeHands(link, maxClockHz ?? DEFAULT_TOP_CLOCK_HZ);
    const objection = objectionTo(programmer, maxClockHz);
    if (objection) throw new RigError(`The programmer on ${link.name} ${objection}.`);
    const connection = new Connection(link, programmer);
    if (earlier) connection.bus.inherit(earlier.bus);
    return connection;
  }

  async run(steps: readonly Step[]): Promise<StepResult[]> {
    const results: (() => StepResult)[] = [];
    for (const step of steps) {
      if (step.kind === "transfer") {
        results.push(this.transfer(step));
      } else if (step.kind === "delay") {
        results.push(await this.delay(step.us));
      } else if (step.kind === "wait") {
        // Later steps are not even queued until the chip has been seen ready.
        const result = await this.waiter.wait(step, this.latestTransfer);
        results.push(result);
        if (!result().wait?.ready) break;
      } else {
        throw new RigError(`A serprog programmer has no line for a "${step.kind}" step.`);
      }
    }
    if (this.latestTransfer) await this.bus.settle(this.latestTransfer);
    return results.map((result) => result());
  }

  /** Lets go of the bus, so that a board's own processor can have it. A programmer that has gone needs no telling. */
  async release(): Promise<void> {
    if (this.programmer.switchesPins) this.pipeline.queue(Uint8Array.of(CODES.pinDrivers, 0), 0);
    await Promise.race([this.pipeline.settle().catch(() => {}), setTimeout(FAREWELL_MS, undefined, { ref: false })]);
  }

  private transfer({ send, receive = 0, clockHz }: Transfer): () => StepResult {
    const { bus } = this;
    const frame = (this.latestTransfer = bus.queue(send, receive, clockHz));
    return () => ({
      data: frame.exchange.reply,
      start: bus.when({ frame, offset: 0 }),
      end: bus.when(endOf(frame)),
      clockHz: bus.clockOf(frame),
    });
  }

  /** Frames sent apart can still arrive together, so the time counts from the reply to the frame before. */
  private async delay(us: number): Promise<() => StepResult> {
    if (this.latestTransfer) await this.bus.settle(this.latestTransfer);
    const startUs = hostNowUs();
    await sleepUntil(startUs + us);
    const [start, end] = [startUs, hostNowUs()].map((atUs) => ({ atLeastUs: atUs, atMostUs: atUs }));
    return () => ({ data: NO_DATA, start, end });
  }
}

function objectionTo({ version, doesSpi, clock }: Programmer, maxClockHz = Infinity): string | undefined {
  if (version !== VERSION) return `speaks version ${version} of serprog. Give it firmware for version ${VERSION}`;
  if (!doesSpi) return "has no SPI bus. Give it firmware that has";
  if (clock && clock.maxHz > maxClockHz)
    return `cannot clock slower than ${formatHz(clock.maxHz)}. Raise maxClockHz in the rig file, or use another`;
  return undefined;
}
