import { frameBytes, joined } from "../bytes";
import {
  judgeStatus,
  NO_DATA,
  type Bracket,
  type Capabilities,
  type Rig,
  type Step,
  type StepResult,
  type Transfer,
  type Violation,
  type Wait,
} from "../rig";
import type { VirtualClock } from "./clock";
import type { Emulator } from "./emulator";

const EVERY_CAPABILITY: Capabilities = {
  pins: ["wp", "reset", "ready"],
  power: true,
  modes: [0, 3],
  lines: [1, 2, 4],
  partialBytes: true,
  stoppedClock: true,
  minClockHz: 1,
  maxClockHz: 1e9,
  timerResolutionUs: 0.001,
  longestSend: 1 << 24,
  longestReceive: 1 << 24,
  checkedLink: true,
};

type Outcome = Omit<StepResult, "start" | "end">;

const exactly = (us: number): Bracket => ({ atLeastUs: us, atMostUs: us });

/** An ideal rig around an emulator in this process: every capability, and a clock that skips idle time. */
export class EmulatorRig implements Rig {
  readonly identity = { kind: "emulator", name: "In-process emulator", emulated: true };
  readonly capabilities = EVERY_CAPABILITY;
  private lastTransferEndUs = 0;

  constructor(
    readonly chip: Emulator,
    readonly clock: VirtualClock,
  ) {}

  async run(steps: readonly Step[]): Promise<StepResult[]> {
    const results: StepResult[] = [];
    for (const step of steps) {
      const start = exactly(this.clock.nowUs());
      const { data, clockHz, wait, watch } = this.perform(step);
      results.push({ data, clockHz, wait, watch, start, end: exactly(this.clock.nowUs()) });
      if (wait?.ready === false) break;
    }
    return results;
  }

  takeViolations(): Violation[] {
    return this.chip.violations.splice(0);
  }

  async close(): Promise<void> {}

  private perform(step: Step): Outcome {
    if (step.kind === "transfer") {
      const isPlain = !step.wide && !step.cutBits && !step.holdUs && step.watchUs === undefined;
      const outcome = isPlain ? this.plainTransfer(step) : this.transfer(step);
      this.lastTransferEndUs = this.clock.nowUs();
      return outcome;
    }
    if (step.kind === "wait") return this.wait(step);
    if (step.kind === "sense") return { data: Uint8Array.of(Number(this.chip.readyPin)) };
    if (step.kind === "delay") this.clock.advance(step.us);
    else if (step.kind === "pin") this.chip.setPin(step.pin, step.high);
    else this.chip.setPower(step.on);
    return { data: NO_DATA };
  }

  private plainTransfer({ send, receive, clockHz, mode }: Transfer): Outcome {
    return { data: this.chip.transferInto(send, receive ? frameBytes(receive) : NO_DATA, { mode, clockHz }), clockHz };
  }

  private transfer({ send, receive = 0, clockHz, mode, wide, cutBits = 0, holdUs = 0, watchUs }: Transfer): Outcome {
    const { chip } = this;
    const lines = wide?.lines ?? 1;
    chip.select({ mode, clockHz });
    this.clock.advance(holdUs);
    if (wide) chip.exchange(send.subarray(0, wide.headerLength));
    this.shift(wide ? send.subarray(wide.headerLength) : send, lines, receive === 0 ? cutBits : 0);
    const watch = watchUs === undefined ? undefined : this.watch(watchUs);
    const data = receive > 0 ? this.shift(new Uint8Array(receive), lines, cutBits) : NO_DATA;
    chip.deselect();
    return { data, clockHz, watch };
  }

  private shift(bytes: Uint8Array, lines: 1 | 2 | 4, cutBits: number): Uint8Array {
    if (cutBits === 0) return this.chip.exchange(bytes, lines);
    const whole = this.chip.exchange(bytes.subarray(0, -1));
    return joined([whole, Uint8Array.of(this.chip.exchangeBits(bytes[bytes.length - 1], 8 - cutBits))]);
  }

  private watch(forUs: number): StepResult["watch"] {
    const level = (): number => (this.chip.output().levels >> 1) & 1;
    const endUs = this.clock.nowUs() + forUs;
    const first = level();
    for (let atUs = this.clock.nowUs(); level() === first && atUs < endUs;) {
      atUs = Math.min(this.chip.nextEventUs, endUs);
      this.skipTo(atUs);
    }
    return { first, last: level() };
  }

  /** Polls as a rig would, but only just before and just after the chip changes, since the polls between are alike. */
  private wait(step: Wait): Outcome {
    const { chip, clock, lastTransferEndUs: sinceUs } = this;
    const { opcode, statusLength, clockHz } = step;
    const byteUs = 8e6 / clockHz;
    const deadlineUs = clock.nowUs() + step.timeoutUs;
    const poll = Uint8Array.of(opcode);
    let atLeastUs = 0;
    for (let pauseUs = byteUs; ; pauseUs *= 2) {
      const sampledUs = clock.nowUs() + byteUs - sinceUs;
      const data = chip.transferInto(poll, frameBytes(statusLength), { clockHz });
      const verdict = judgeStatus(step, data[0]);
      if (verdict === "ready") return { data, wait: { ready: true, busy: { atLeastUs, atMostUs: sampledUs } } };
      if (verdict === "busy") atLeastUs = sampledUs;
      if (clock.nowUs() >= deadlineUs) return { data, wait: { ready: false, busy: { atLeastUs, atMostUs: Infinity } } };
      const nextUs = chip.nextEventUs < Infinity ? chip.nextEventUs - 1.5 * byteUs : clock.nowUs() + pauseUs;
      this.skipTo(Math.min(nextUs, deadlineUs + byteUs));
    }
  }

  private skipTo(us: number): void {
    this.clock.advance(Math.max(0, us - this.clock.nowUs()));
  }
}
