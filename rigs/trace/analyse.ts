import { plural } from "../../specs/notation";
import type { Part } from "../../specs/part";
import type { Permission } from "../guard";
import { wiredPins, type Capture, type Wiring } from "./capture/capture";
import { pathOf, TIED_HIGH, wire, type ChannelChoices } from "./capture/channels";
import { openCapture } from "./capture/open-capture";
import { Replay, type Guess, type Setup } from "./replay/replay";
import { OtherPageSize } from "./replay/status-check";
import type { TraceReport } from "./report";
import { SpiDecoder } from "./spi";

export interface TraceOptions {
  part: Part;
  /** The page size at the start. By default it is learned. */
  pageSize?: number;
  channels?: ChannelChoices;
  /** What the host was meant to do, and is therefore only warned of. */
  allow?: Permission[];
}

interface Attempt {
  replay: Replay;
  bus: SpiDecoder;
  durationUs: number;
}

const GUESSES: Guess[][] = [[], ["legacy-reads-lag"], ["quad-enabled"], ["legacy-reads-lag", "quad-enabled"]];

const faultsOf = ({ replay: { log } }: Attempt): number => log.totals.differences + log.totals.violations;

/** Replays a recording on the emulator. */
export async function analyseTrace(file: string, options: TraceOptions): Promise<TraceReport> {
  const { part, channels = {}, allow = [] } = options;
  const first = part.geometry(options.pageSize).pageSize;
  const others = part.geometries.map(({ pageSize }) => pageSize).filter((size) => size !== first && !options.pageSize);
  const capture = await openCapture(file);
  const wiring = wire(file, capture, channels);
  const common = { part, allow, wiring, wpIsKnown: wiring.wp !== undefined || channels.wp === TIED_HIGH };

  // A replay that finds fault is tried again with the other choice for each guess that it rested on.
  const attempts: Attempt[] = [];
  for (const guesses of GUESSES) {
    if (!guesses.every((guess) => attempts.some(({ replay }) => replay.guessesUsed.has(guess)))) continue;
    for (const pageSize of [first, ...others]) {
      if (attempts.some((attempt) => faultsOf(attempt) === 0)) break;
      const pageSizeIsGuess = others.length > 0 && (pageSize === first || attempts.length > 0);
      const attempt = await replayOnce(capture, { ...common, guesses, pageSize, pageSizeIsGuess });
      if (attempt) attempts.push(attempt);
      if (attempt?.replay.status.pageSizeShown) break;
    }
  }
  const best = attempts.reduce((a, b) => (faultsOf(b) < faultsOf(a) ? b : a));
  if (others.length > 0 && !best.replay.status.pageSizeShown) {
    best.replay.log.learn(
      `No status shows the page size at the start. ${best.replay.setup.pageSize} bytes is assumed.`,
    );
  }
  return toReport(file, capture, wiring, best);
}

async function replayOnce(capture: Capture, setup: Setup): Promise<Attempt | undefined> {
  const replay = new Replay(setup);
  const bus = new SpiDecoder(replay, capture.sampleRateHz);
  try {
    const durationUs = await capture.scan(setup.wiring, (atUs, levels) => bus.change(atUs, levels));
    bus.stop(durationUs);
    return { replay, bus, durationUs };
  } catch (error) {
    if (error instanceof OtherPageSize) return undefined;
    throw error;
  }
}

function toReport(file: string, capture: Capture, wiring: Wiring, attempt: Attempt): TraceReport {
  const { replay, bus, durationUs } = attempt;
  const { log, setup } = replay;
  const { format, sampleRateHz } = capture;
  // An empty socket or a loose probe is not the chip's fault.
  if (!bus.soIsAlive) log.dropDifferences();
  if (sampleRateHz && bus.shortestPhaseUs * sampleRateHz < 1.5e6) {
    log.add(
      "warnings",
      "sample-rate",
      "SCK keeps some levels for one sample only, so edges may be lost. Sample faster.",
    );
  }
  const channels = Object.fromEntries(
    wiredPins(wiring).map(([pin, it]) => [pin, capture.simulated ? pathOf(it) : it.name]),
  );
  return {
    formatVersion: 1,
    ...verdictOf(attempt),
    part: setup.part.id,
    pageSize: setup.pageSize,
    capture: { file, format, sampleRateHz, durationUs, channels },
    ...log.contents(),
  };
}

function verdictOf({ replay, bus }: Attempt): Pick<TraceReport, "verdict" | "message"> {
  const { frames, differences, violations, bytesChecked, bytesLearned } = replay.log.totals;
  const { id } = replay.part;
  if (differences + violations > 0) {
    const counts = `${plural(differences, "difference")} in the chip, ${plural(violations, "violation")} by the host`;
    return { verdict: "failed", message: `Does not conform to ${id}: ${counts}.` };
  }
  const none = (cause: string): ReturnType<typeof verdictOf> => ({
    verdict: "no-verdict",
    message: `No verdict: ${cause}`,
  });
  if (frames === 0) return none("the recording holds no whole frame. Check the CS and SCK channels.");
  if (!bus.soIsAlive) return none("SO never changes. Check its channel, and that the chip is there and awake.");
  if (bytesChecked + bytesLearned === 0) return none("the recording holds no answer from the chip.");
  const covered = `${plural(frames, "frame")}, ${plural(bytesChecked, "byte")} checked, ${bytesLearned} learned`;
  return { verdict: "passed", message: `Conforms to ${id}: no difference and no violation in ${covered}.` };
}
