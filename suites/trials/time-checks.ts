/** The two kinds of time limit: how long the chip may be busy, and how soon it must have reacted. */
import { filled } from "../../rigs/bytes";
import { delay } from "../../rigs/driver/frames";
import { between, type Bracket, type Step, type StepResult, type Transfer } from "../../rigs/rig";
import { PAGE_PROGRAMS, type Command } from "../../specs/command";
import { formatUs } from "../../specs/notation";
import type { Bench, Case, Check } from "../harness/case";
import { Failure, Inconclusive, skipUnless } from "../harness/outcomes";
import { describeBracket, ROUNDING_US, toMeasurement } from "../harness/timing";
import { hasTrial, prepare } from "./prepare";

/** Stands in for a limit that the datasheet does not give. Every such time is some tens of microseconds. */
const GENEROUS_US = 10e3;
/** Enough for a chip that is slow only now and then to be slow again. */
const RETIMINGS = 16;

/** A pause that is long enough even for a chip that breaks the limit, which only the timing case should report. */
export const generously = ({ chip }: Bench, symbol: string): Step =>
  delay(Math.max(100, 4 * chip.part.duration(symbol).longestUs));

/** A status read at the top clock, which samples the chip as soon after CS falls as can be. */
export function promptStatus({ chip: { frames, guard, part } }: Bench): Transfer {
  const clockHz = Math.min(guard.capabilities.maxClockHz, part.topClockHz(part.command("status-read")));
  return frames.status({ clockHz });
}

/** A program gets a buffer of zeros, which gives it the most work. */
async function timeOnce(bench: Bench, command: Command, page?: number): Promise<void> {
  const { chip } = bench;
  const { fields } = await prepare(bench, command, { page });
  const isProgram = PAGE_PROGRAMS.includes(command.operation);
  if (isProgram) await chip.loadBuffer(command.buffer ?? 1, filled(chip.geometry.pageSize, 0x00));
  await chip.send(command, isProgram ? { ...fields, data: fields.data?.map(() => 0x00) } : fields);
}

/** Judges the times taken in passing by earlier cases. Without any, it times the command itself if it can. */
export function checkBusyTime(check: Check, command: Command, extra: Partial<Case> = {}): void {
  const { busy: symbol = "", tag, label } = command;
  check(`timing/${symbol}/${tag}`, {
    title: `${label} ends within ${symbol}`,
    uses: [command],
    covers: [`parameter/${symbol}`],
    ...extra,
    async run(bench) {
      const { busyTimes, guard, part } = bench.chip;
      const isLate = (): boolean => busyTimes.of(command)[0]?.atLeastUs > (part.limits(symbol).max ?? Infinity);
      const isProgram = PAGE_PROGRAMS.includes(command.operation);
      if (hasTrial(command) && (isProgram || busyTimes.of(command).length === 0)) await timeOnce(bench, command);
      const [slowest] = busyTimes.of(command);
      skipUnless(slowest !== undefined, `needs a case that sends ${label} to have run`);
      if (isLate() && hasTrial(command) && !guard.capabilities.checkedLink) {
        // A damaged status can prolong one wait, so only a time that comes again counts.
        busyTimes.forget(command);
        const page = command.address && bench.space.isWritable(slowest.page) ? slowest.page : undefined;
        // The registers are rated for few cycles.
        const tries = command.address ? RETIMINGS : 1;
        for (let done = 0; done < tries && !isLate(); done++) await timeOnce(bench, command, page);
      }
      bench.expectWithin(symbol, command, busyTimes.of(command));
    },
  });
}

export interface Reaction {
  /** Whether the chip had reacted when it was probed. */
  reacted: boolean;
  /** The time that it had been given. */
  gap: Bracket;
}

export const gapBetween = (event: StepResult, probe: StepResult): Bracket => between(event.end, probe.start);

/**
 * Probes the chip when the limit has just passed. A rig that cannot probe that promptly tries sooner, since only a
 * reaction within the limit is a pass.
 */
export async function expectReaction(
  bench: Bench,
  symbol: string,
  subject: { of: string; complaint: string },
  probeAfter: (us: number) => Promise<Reaction>,
): Promise<void> {
  const { part, guard } = bench.chip;
  const { min, max: limitUs = min } = part.limits(symbol);
  const record = (time: Bracket): void => bench.measure(toMeasurement(part, symbol, subject.of, time, 1));
  const givenUs = limitUs ?? GENEROUS_US;
  let { reacted, gap } = await probeAfter(givenUs);
  if (!reacted) {
    record({ atLeastUs: Math.max(givenUs, gap.atLeastUs), atMostUs: Infinity });
    throw new Failure(`${subject.complaint} after ${symbol}`, { detail: `it was given ${formatUs(givenUs)}` });
  }
  let withinUs = gap.atMostUs;
  const isResolved = (): boolean => withinUs <= (limitUs ?? Infinity) + ROUNDING_US;
  for (const us of guard.capabilities.timerResolutionUs < givenUs ? [2 * givenUs - 1.1 * withinUs, 0] : []) {
    if (isResolved() || us < 0) continue;
    ({ reacted, gap } = await probeAfter(us));
    if (reacted) withinUs = Math.min(withinUs, gap.atMostUs);
  }
  const time = { atLeastUs: 0, atMostUs: withinUs };
  record(time);
  if (!isResolved())
    throw new Inconclusive(
      `The chip reacted in ${describeBracket(time)}, which this rig cannot resolve against ${symbol}.`,
    );
}
