import { between, type Bracket } from "../rig";
import type { Programmer } from "./handshake";
import type { Exchange, Pipeline } from "./pipeline";
import { clockRequest, numberIn, spiRequest } from "./protocol";

/** A programmer's oscillator may run a little fast, so a byte is only certain to take this share of its time. */
const CERTAIN_SHARE = 0.99;
/** For time limits only, where the clock is unknown. */
const SLOW_BYTE_US = 80;
const WORK_MARGIN = 3;

/** One SPI frame. All but `exchange` and `length` is known only once it has been settled. */
export interface BusFrame {
  readonly exchange: Exchange;
  readonly length: number;
  clockHz?: number;
  /** The least time that one of its bytes took. */
  byteUs: number;
  /** CS cannot have fallen before the frame was sent, nor before the frames ahead of it had crossed the bus. */
  earliestUs: number;
  /** The least time that all earlier frames took on the bus. */
  busBeforeUs: number;
}

/** The moment at which `offset` bytes of a frame had crossed the bus. */
export interface Moment {
  frame: BusFrame;
  offset: number;
}

export const endOf = (frame: BusFrame): Moment => ({ frame, offset: frame.length });

/**
 * Sends frames, and bounds when they happened. A programmer has no clock, but a frame comes after its request and
 * before its reply, and its bytes take at least their time at the known SCK. Latency and stalls only widen a bound.
 */
export class TimedBus {
  private askedHz?: number;
  private reportedHz?: number;
  private clockIsTrue = true;
  private freeAtUs = 0;
  private busTotalUs = 0;

  constructor(
    readonly pipeline: Pipeline,
    readonly programmer: Programmer,
  ) {}

  queue(send: Uint8Array, receive: number, clockHz: number): BusFrame {
    this.setClock(clockHz);
    const length = send.length + receive;
    const byteUs = (this.askedHz ? 8e6 / this.askedHz : SLOW_BYTE_US) + this.programmer.speed.byteUs;
    const exchange = this.pipeline.queue(spiRequest(send, receive), receive, WORK_MARGIN * length * byteUs);
    const frame = { exchange, length, byteUs: 0, earliestUs: 0, busBeforeUs: 0 };
    exchange.onReply = () => this.place(frame);
    return frame;
  }

  /** Waits for the reply to `frame`, by default to everything queued. */
  settle(frame?: BusFrame): Promise<void> {
    return this.pipeline.settle(frame?.exchange);
  }

  clockOf(frame: BusFrame): number | undefined {
    return this.clockIsTrue ? frame.clockHz : undefined;
  }

  when({ frame, offset }: Moment): Bracket {
    const { exchange, earliestUs, byteUs, length } = frame;
    if (!this.clockIsTrue) return { atLeastUs: exchange.sentUs, atMostUs: exchange.arrivedUs };
    return { atLeastUs: earliestUs + offset * byteUs, atMostUs: exchange.arrivedUs - (length - offset) * byteUs };
  }

  /** The bytes clocked between two moments give a lower bound that no latency touches. */
  elapsed(from: Moment, to: Moment): Bracket {
    const { atLeastUs, atMostUs } = between(this.when(from), this.when(to));
    const onBusUs = ({ frame, offset }: Moment): number => frame.busBeforeUs + offset * frame.byteUs;
    return { atLeastUs: Math.max(atLeastUs, this.clockIsTrue ? onBusUs(to) - onBusUs(from) : 0), atMostUs };
  }

  /** Keeps the distrust that an earlier connection to the same programmer earned. */
  inherit(earlier: TimedBus): void {
    this.clockIsTrue = earlier.clockIsTrue;
  }

  private setClock(wantedHz: number): void {
    const { clock } = this.programmer;
    const hz = clock && Math.max(clock.minHz, Math.min(Math.floor(wantedHz), clock.maxHz));
    if (!hz || hz === this.askedHz) return;
    this.askedHz = hz;
    const exchange = this.pipeline.queue(clockRequest(hz), 4);
    exchange.onReply = () => {
      const reportedHz = numberIn(exchange.reply);
      // A divider comes within half of what was asked. Any other answer may be damaged, and is not relied on.
      this.reportedHz = reportedHz <= hz && reportedHz >= hz / 2 ? reportedHz : undefined;
    };
  }

  private place(frame: BusFrame): void {
    const { sentUs, arrivedUs } = frame.exchange;
    frame.clockHz = this.reportedHz;
    frame.byteUs = this.reportedHz ? (CERTAIN_SHARE * 8e6) / this.reportedHz : 0;
    frame.earliestUs = Math.max(sentUs, this.freeAtUs);
    frame.busBeforeUs = this.busTotalUs;
    this.freeAtUs = frame.earliestUs + frame.length * frame.byteUs;
    this.busTotalUs += frame.length * frame.byteUs;
    // A reply that beats its own bus time proves that SCK is faster than the programmer says.
    if (arrivedUs < this.freeAtUs) this.clockIsTrue = false;
  }
}
