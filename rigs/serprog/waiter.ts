import type { StepResult, Wait } from "../rig";
import { SPI_HEADER_BYTES } from "./protocol";
import { StatusWatch } from "./status-watch";
import { endOf, type BusFrame, type Moment, type TimedBus } from "./timed-bus";

/** At 1 MHz a status stream resolves 8 µs, and still leaves a USB link room to spare. */
const STREAM_BYTE_US = 8;
const SHORTEST_POLL_US = 120;
/** On a slower link, more polls than this in a round trip only keep the host too busy to notice "ready". */
const POLLS_PER_ROUND_TRIP = 6;
const HOST_REACTION_US = 500;
const LONGEST_POLL_US = 3000;
/** Past the expected time, a poll lasts this share of the excess so far, which bounds the overshoot. */
const POLL_SHARE = 0.02;
const WAITS_REMEMBERED = 4;
/** A lower bound falls short of the true time by about this much. */
const MARGIN = { times: 1.01, us: 6 * STREAM_BYTE_US };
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
  /** How long the last few waits of each typical time took. Long polls cover the shortest, and short ones the rest. */
  private readonly tookUs = new Map<number, number[]>();

  constructor(private readonly bus: TimedBus) {}

  /** The result comes as a function, to be called when the batch has shown whether the reported SCK is true. */
  async wait(step: Wait, latestTransfer?: BusFrame): Promise<() => StepResult> {
    const { bus } = this;
    const aheadUs = bus.programmer.speed.roundTripUs - HOST_REACTION_US;
    const history = this.tookUs.get(step.typicalUs) ?? [];
    const expectedUs = Math.min(step.timeoutUs, ...(history.length > 0 ? history : [step.typicalUs / 2]));
    const watch = new StatusWatch(step);
    const polls: Poll[] = [];
    let plannedUs = 0;
    let first: BusFrame | undefined;
    for (;;) {
      const behindFirstUs = (): number => polls.slice(1).reduce((sum, { us }) => sum + us, 0);
      // A reply that has already come may say "ready", and further polls would then only hold up the next command.
      const most = polls.length > 0 && bus.pipeline.hasUnreadReply ? 0 : MOST_POLLS_IN_FLIGHT;
      while (polls.length < most && (polls.length < 2 || behindFirstUs() < aheadUs)) {
        polls.push(this.queuePoll(step, Math.max(expectedUs - plannedUs, (plannedUs - expectedUs) * POLL_SHARE)));
        plannedUs += polls[polls.length - 1].us;
      }
      const { frame } = polls.shift() as Poll;
      await bus.settle(frame);
      watch.take(frame);
      const start = { frame: (first ??= frame), offset: 0 };
      // Only a poll that is sure to have begun after the time limit ends the wait, however the host was stalled.
      if (!watch.readyBy && bus.elapsed(start, { frame, offset: 0 }).atLeastUs < step.timeoutUs) continue;
      if (watch.stillBusyAt) {
        const tookUs = bus.elapsed(start, watch.stillBusyAt).atLeastUs * MARGIN.times + MARGIN.us;
        this.tookUs.set(step.typicalUs, [...history, tookUs].slice(-WAITS_REMEMBERED));
      }
      return () => {
        const since = latestTransfer ? endOf(latestTransfer) : start;
        const { stillBusyAt, readyBy, status } = watch;
        // The first poll follows the command, and gives the better bound if the command's reply was held up.
        const leastTo = (to: Moment): number =>
          Math.max(...[since, start].map((from) => bus.elapsed(from, to).atLeastUs));
        const busy = {
          atLeastUs: stillBusyAt ? leastTo(stillBusyAt) : 0,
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
    const pacedUs = Math.min(speed.roundTripUs / POLLS_PER_ROUND_TRIP, 2 * SHORTEST_POLL_US);
    const shortestUs = Math.max(SHORTEST_POLL_US, pacedUs, (SPI_HEADER_BYTES + 1) * speed.byteUs);
    const us = Math.max(shortestUs, Math.min(wantedUs, LONGEST_POLL_US));
    const statuses = Math.max(FEWEST_STATUSES, Math.ceil(us / byteUs / statusLength));
    const length = Math.min(statuses, Math.floor(longestReceive / statusLength)) * statusLength;
    return { frame: this.bus.queue(Uint8Array.of(opcode), length, streamHz), us: (length + 1) * byteUs };
  }
}
