import type { EmulatorRig } from "../../rigs/emulator/emulator-rig";
import { Random } from "../../rigs/random";
import { RigError, type Bracket, type Capabilities, type Rig, type Step, type StepResult } from "../../rigs/rig";

export interface PlainLink {
  roundTripUs: number;
  /** One clock rate, or the range of a programmer that can set it. */
  clockHz: [min: number, max: number];
  longestSend: number;
  longestReceive: number;
}

/** A USB programmer that answers within a millisecond and moves less than a page at a time. */
export const USB_LINK: PlainLink = { roundTripUs: 1000, clockHz: [1e5, 8e6], longestSend: 256, longestReceive: 256 };

/** From a quick programmer with large transfers to a slow one with a fixed clock and small ones. */
export function variedLink(seed: number): PlainLink {
  const random = new Random(seed, "link");
  const [longestSend, longestReceive] = random.pick([
    [128, 128],
    [256, 256],
    [256, 65536],
    [2047, 2047],
  ]);
  const clockHz = random.pick<PlainLink["clockHz"]>([USB_LINK.clockHz, [1e6, 1e6], [1e5, 20e6]]);
  return { roundTripUs: random.pick([125, 1000, 4000, 16_000]), clockHz, longestSend, longestReceive };
}

const FRAME_GAP_US = 40;
/** How often the host is held up in the middle of a batch, and for how many round trips at most. */
const STALL_CHANCE = 0.002;
const STALL_ROUND_TRIPS = 20;

/**
 * The emulator as a plain serprog programmer would show it, but on the virtual clock: four wires, mode 0, short
 * transfers, late and uneven steps, and times known only to within a round trip.
 */
export class PlainRig implements Rig {
  readonly identity = { kind: "serprog", name: "Simulated plain programmer", emulated: true };
  readonly capabilities: Capabilities;
  private readonly random: Random;

  constructor(
    private readonly ideal: EmulatorRig,
    private readonly link: PlainLink,
    seed: number,
  ) {
    this.random = new Random(seed, "latency");
    this.capabilities = {
      pins: [],
      power: false,
      modes: [0],
      lines: [1],
      partialBytes: false,
      stoppedClock: false,
      minClockHz: link.clockHz[0],
      maxClockHz: link.clockHz[1],
      timerResolutionUs: link.roundTripUs,
      longestSend: link.longestSend,
      longestReceive: link.longestReceive,
      checkedLink: false,
    };
  }

  async run(steps: readonly Step[]): Promise<StepResult[]> {
    const results: StepResult[] = [];
    const { roundTripUs } = this.link;
    this.idle(roundTripUs);
    for (const step of steps) {
      this.idle(this.random.chance(STALL_CHANCE) ? STALL_ROUND_TRIPS * roundTripUs : FRAME_GAP_US);
      const [{ data, clockHz, start, end, wait }] = await this.ideal.run([this.fitted(step)]);
      const blurredWait = wait && { ready: wait.ready, busy: this.blurred(wait.busy) };
      results.push({ data, clockHz, start: this.blurred(start), end: this.blurred(end), wait: blurredWait });
      if (wait?.ready === false) break;
      // The host takes part in a wait or a delay, so the next frame has to travel afresh.
      if (step.kind !== "transfer") this.idle(roundTripUs);
    }
    return results;
  }

  takeViolations(): ReturnType<EmulatorRig["takeViolations"]> {
    return this.ideal.takeViolations();
  }

  async close(): Promise<void> {}

  private fitted(step: Step): Step {
    if (step.kind === "delay") return step;
    if (step.kind !== "transfer" && step.kind !== "wait") throw new RigError(`No line for a "${step.kind}" step.`);
    const [min, max] = this.link.clockHz;
    return { ...step, clockHz: Math.max(min, Math.min(step.clockHz, max)) };
  }

  /** Between half of `us` and all of it. */
  private about(us: number): number {
    return (us * (1 + this.random.fraction())) / 2;
  }

  private idle(us: number): void {
    this.ideal.clock.advance(this.about(us));
  }

  private blurred({ atLeastUs, atMostUs }: Bracket): Bracket {
    const oneWayUs = this.link.roundTripUs / 2;
    return { atLeastUs: Math.max(0, atLeastUs - this.about(oneWayUs)), atMostUs: atMostUs + this.about(oneWayUs) };
  }
}
