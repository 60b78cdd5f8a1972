/** The emulator's only source of time, in microseconds. */
export interface Clock {
  nowUs(): number;
  /** Called with the time that bits take on the bus, for frames with a `clockHz`. A clock that runs by itself omits it. */
  advance?(us: number): void;
}

/** Time that passes only when it is told to. */
export class VirtualClock implements Clock {
  private us = 0;

  nowUs(): number {
    return this.us;
  }

  advance(us: number): void {
    this.us += us;
  }
}

export interface Timer {
  readonly dueUs: number;
  readonly action: () => void;
}

/** Keeps rounding in a sum of times from making something late that is exactly on time. */
const ROUNDING_US = 1e-4;

/** Things that the chip will do by itself. They happen when someone next looks, each at its own time. */
export class Timeline {
  private timers: Timer[] = [];
  private firingAtUs?: number;

  constructor(private readonly clock: Clock) {}

  get nowUs(): number {
    return this.firingAtUs ?? this.clock.nowUs();
  }

  get nextUs(): number {
    return this.timers[0]?.dueUs ?? Infinity;
  }

  hasReached(us: number, atUs = this.nowUs): boolean {
    return atUs + ROUNDING_US >= us;
  }

  after(us: number, action: () => void): Timer {
    const timer = { dueUs: this.nowUs + us, action };
    if (this.timers.push(timer) > 1) this.timers.sort((a, b) => a.dueUs - b.dueUs);
    return timer;
  }

  cancel(timer: Timer | undefined): void {
    if (timer) this.timers = this.timers.filter((other) => other !== timer);
  }

  catchUp(): void {
    while (this.timers.length > 0 && this.hasReached(this.nextUs)) {
      const { dueUs, action } = this.timers.shift() as Timer;
      this.firingAtUs = dueUs;
      action();
      this.firingAtUs = undefined;
    }
  }
}
