import { setImmediate, setTimeout } from "node:timers/promises";

export const hostNowUs = (): number => performance.now() * 1000;

/** Node's timers count whole milliseconds and may be early or late by one, so the last stretch is polled. */
const TIMER_SLACK_US = 1200;

export async function sleepUntil(us: number): Promise<void> {
  for (let leftUs = us - hostNowUs(); leftUs > 0; leftUs = us - hostNowUs()) {
    await (leftUs > TIMER_SLACK_US + 1000 ? setTimeout((leftUs - TIMER_SLACK_US) / 1000) : setImmediate());
  }
}
