import { judgeStatus, NO_DATA, type Wait } from "../rig";
import type { BusFrame, Moment } from "./timed-bus";

/**
 * Follows a stream of statuses. Any one byte may be damaged, so only two in a row that agree are believed, and of
 * the two, each bound takes the one that holds even if the other is false.
 */
export class StatusWatch {
  stillBusyAt?: Moment;
  readyBy?: Moment;
  status: Uint8Array = NO_DATA;
  private previous?: { verdict: string; earliest: Moment };

  constructor(private readonly wait: Wait) {}

  take(frame: BusFrame): void {
    const { reply } = frame.exchange;
    const { statusLength } = this.wait;
    let at = 0;
    for (; at < reply.length && !this.readyBy; at += statusLength) {
      const verdict = judgeStatus(this.wait, reply[at]);
      // With the opcode ahead of it, the chip took this status after `at` bytes of the frame and before `at + 2`.
      if (verdict === this.previous?.verdict) {
        if (verdict === "busy") this.stillBusyAt = this.previous.earliest;
        if (verdict === "ready") this.readyBy = { frame, offset: at + 2 };
      }
      this.previous = { verdict, earliest: { frame, offset: at } };
    }
    this.status = reply.slice(at - statusLength, at);
  }
}
