import type { Bracket } from "../rig";
import type { Reader } from "./reader";

/** Turns the board's readings of `micros()`, which wrap every 71 minutes, into times that only go forward. */
export class BoardClock {
  private lastReading = 0;
  private us = 0;

  constructor(private readonly tickUs: number) {}

  /** The moment of the next reading in `result`. Readings must be taken in the order that they were made. */
  moment(result: Reader): Bracket {
    const reading = result.u32();
    this.us += (reading - this.lastReading) >>> 0;
    this.lastReading = reading;
    return { atLeastUs: this.us, atMostUs: this.us + this.tickUs };
  }

  /** The moment of something that happened between the next two readings. */
  edge(result: Reader): Bracket {
    return { atLeastUs: this.moment(result).atLeastUs, atMostUs: this.moment(result).atMostUs };
  }
}
