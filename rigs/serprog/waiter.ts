import type { StepResult, Wait } from "../rig";
import { SPI_HEADER_BYTES } from "./protocol";
import { StatusWatch } from "./status-watch";
import { endOf, type BusFrame, type TimedBus } from "./timed-bus";

/** At 1 MHz a status stream resolves 8 µs, and still leaves a USB link room to spare. */
const STREAM_BYTE_US = 8;
const SHORTEST_POLL_US = 120;
const LONGEST_POLL_US = 3000;
/** Past the expected time, a poll lasts this share of the time so far, which bounds the overshoot. */
const POLL_SHARE = 0.01;
/** So that one damaged status still leaves two good ones in a row. */
const FEWEST_STATUSES = 4;
const MOST_POLLS_IN_FLIGHT = 16;

interface Poll {
  frame: BusFrame;
  us: number;
}

/**
 * Waits for the chip by streaming its status. Polls are queued a round trip ahead, so the bus never idles while
 * replies travel, and those left over when "ready" arrives have run out by the time that the next command gets there.
 */
export class Waiter {
  /** How long each kind of wait streamed last time, by its typical time. Chips repeat themselves closely. */
  private readonly tookUs = new Map<number, number>();

  constructor(private readonly bus: TimedBus) {}

  /** The result comes as a function, to be called when the batch has shown whether the reported SCK is true. */
  async wait(step: Wait, latestTransfer?: BusFrame): Promise<() => StepResult> {
    const { bus } = this;
    const { roundTripUs } = bus.programmer.speed;
    const expectedUs = this.tookUs.get(step.typicalUs) ?? step.typicalUs / 2;
    const watch = new StatusWatch(step);
    const polls: Poll[] = [];
    let plannedUs = 0;
    let first: BusFrame | undefined;
    for (;;) {
      const behindFirstUs = (): number => polls.slice(1).reduce((sum, { us }) => sum + us, 0);
      while (polls.length < MOST_POLLS_IN_FLIGHT && (polls.length < 2 || behindFirstUs() < roundTripUs)) {
        const wantedUs = Math.min(expectedUs, step.timeoutUs) - plannedUs;
        polls.push(this.queuePoll(step, Math.max(wantedUs, plannedUs * POLL_SHARE)));
        plannedUs += polls[polls.length - 1].us;
      }
      const { frame } = polls.shift() as Poll;
      await bus.settle(frame);
      watch.take(frame);
      const start = { frame: (first ??= frame), offset: 0 };
      if (watch.readyBy) this.tookUs.set(step.typicalUs, bus.elapsed(start, watch.readyBy).atLeastUs);
      // Only a poll that is sure to have begun after the time limit ends the wait, however the host was stalled.
      else if (bus.elapsed(start, { frame, offset: 0 }).atLeastUs < step.timeoutUs) continue;
      return () => {
        const since = latestTransfer ? endOf(latestTransfer) : start;
        const { stillBusyAt, readyBy, status } = watch;
        const busy = {
          atLeastUs: stillBusyAt ? bus.elapsed(since, stillBusyAt).atLeastUs : 0,
          atMostUs: readyBy ? bus.elapsed(since, readyBy).atMostUs : Infinity,
        };
        const wait = { ready: readyBy !== undefined, busy };
        return { data: status, start: bus.when(start), end: bus.when(endOf(frame)), wait };
      };
    }
  }

  private queuePoll({ opcode, clockHz, statusLength }: Wait, wantedUs: number): Poll {
    const { speed, clock, longestReceive } = this.bus.programmer;
    // SCK is slowed to the link's pace, or the stream would take longer to fetch than to clock.
    const streamHz = Math.min(clockHz, 8e6 / Math.max(STREAM_BYTE_US, speed.byteUs));
    const busHz = clock ? Math.max(clock.minHz, Math.min(streamHz, clock.maxHz)) : streamHz;
    const byteUs = Math.max(8e6 / busHz, speed.byteUs);
    const shortestUs = Math.max(SHORTEST_POLL_US, (SPI_HEADER_BYTES + 1) * speed.byteUs);
    const us = Math.max(shortestUs, Math.min(wantedUs, LONGEST_POLL_US));
    const statuses = Math.max(FEWEST_STATUSES, Math.ceil(us / byteUs / statusLength));
    const length = Math.min(statuses, Math.floor(longestReceive / statusLength)) * statusLength;
    return { frame: this.bus.queue(Uint8Array.of(opcode), length, streamHz), us: (length + 1) * byteUs };
  }
}
