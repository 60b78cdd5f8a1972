import type { Duplex } from "node:stream";
import { joined } from "../../bytes";
import { hostNowUs, sleepUntil } from "../../link/host-time";
import { NO_DATA } from "../../rig";
import { CODES } from "../protocol";
import type { EmulatedProgrammer } from "./emulated-programmer";

export interface SessionOptions {
  /** Added to every round trip. */
  latencyUs?: number;
  /** A half-received command is dropped after this much silence. Without it, only when the stream ends. */
  abandonAfterUs?: number;
  /** Told of each mistake that the host makes. */
  onMistake?: (message: string) => void;
}

interface Reply {
  bytes: Uint8Array;
  dueUs: number;
  requestLength: number;
}

/**
 * One host's time with the programmer. Each command is worked out as it arrives, on the chip's clock, which may run
 * ahead of the host's; its reply is held until the host's clock has caught up.
 */
export class Session {
  private input: Uint8Array = NO_DATA;
  private readonly replies: Reply[] = [];
  private unanswered = 0;
  private sending = false;
  private heardUs = 0;
  private bootedUs?: number;
  private lineInFreeUs = 0;
  private lineOutFreeUs = 0;

  constructor(
    private readonly stream: Duplex,
    private readonly programmer: EmulatedProgrammer,
    private readonly options: SessionOptions,
  ) {}

  take(bytes: Uint8Array): void {
    const { programmer, options } = this;
    const nowUs = hostNowUs();
    this.bootedUs ??= nowUs + programmer.firmware.bootUs;
    if (nowUs < this.bootedUs) return;
    const stale = nowUs - this.heardUs > (options.abandonAfterUs ?? Infinity);
    this.heardUs = nowUs;
    this.input = stale || this.input.length === 0 ? bytes : joined([this.input, bytes]);
    while (this.input.length > 0) {
      const length = programmer.requestLength(this.input);
      if (length > this.input.length) break;
      this.perform(this.input.subarray(0, length), nowUs);
      this.input = this.input.subarray(length);
    }
    if (!this.sending) void this.sendReplies();
  }

  private perform(request: Uint8Array, nowUs: number): void {
    const { clock, firmware } = this.programmer;
    const { latencyUs = 0, onMistake } = this.options;
    if (this.unanswered > 0 && this.unanswered + request.length > firmware.bufferBytes) {
      if (request[0] !== CODES.noOp) onMistake?.("The host overran the programmer's buffer, and a command was lost.");
      return;
    }
    this.lineInFreeUs = Math.max(this.lineInFreeUs, nowUs + latencyUs / 2) + request.length * firmware.lineByteUs;
    clock.advance(Math.max(0, this.lineInFreeUs - clock.nowUs()));
    const startUs = clock.nowUs();
    const bytes = this.programmer.answer(request);
    const lineEndUs = Math.max(this.lineOutFreeUs, startUs) + bytes.length * firmware.lineByteUs;
    this.lineOutFreeUs = Math.max(lineEndUs, clock.nowUs());
    this.replies.push({ bytes, dueUs: this.lineOutFreeUs + latencyUs / 2, requestLength: request.length });
    this.unanswered += request.length;
  }

  private async sendReplies(): Promise<void> {
    const { replies, stream } = this;
    this.sending = true;
    while (replies.length > 0 && stream.writable) {
      await sleepUntil(replies[0].dueUs);
      const nowUs = hostNowUs();
      const early = replies.findIndex(({ dueUs }) => dueUs > nowUs);
      const due = replies.splice(0, early < 0 ? replies.length : early);
      for (const { requestLength } of due) this.unanswered -= requestLength;
      if (stream.writable && !stream.write(joined(due.map(({ bytes }) => bytes))))
        await new Promise((resolve) => stream.once("drain", resolve));
    }
    this.sending = false;
  }
}
