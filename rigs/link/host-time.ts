import { setImmediate, setTimeout } from "node:timers/promises";

export const hostNowUs = (): number => performance.now() * 1000;

/** Node's timers count whole milliseconds and may be early or late by one, so the last stretch is taken in naps. */
const TIMER_SLACK_US = 1200;
/** A nap blocks the event loop, so it is kept short. It may overrun, so the very end is polled. */
const NAP_US = 250;
const NAP_SLACK_US = 90;
const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

export async function sleepUntil(us: number): Promise<void> {
  for (let leftUs = us - hostNowUs(); leftUs > 0; leftUs = us - hostNowUs()) {
    if (leftUs > TIMER_SLACK_US + 1000) {
      await setTimeout((leftUs - TIMER_SLACK_US) / 1000);
    } else {
      await setImmediate();
      const napUs = Math.min(NAP_US, us - hostNowUs() - NAP_SLACK_US);
      if (napUs > 0) Atomics.wait(neverSignalled, 0, 0, napUs / 1000);
    }
  }
}
