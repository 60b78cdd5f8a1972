/** Tests a lot's units into a folder, going on from whatever the folder holds. */
import { benchesOf, work, type Bench } from "./bench";
import { testEmulatedUnits } from "./emulated-units";
import { Ledger } from "./ledger";
import type { LoadedPlan } from "./load-plan";
import { Queue } from "./queue";
import type { Operator, Session } from "./session";

interface LotRunOptions {
  folder: string;
  station: string;
  /** How many units the folder should end with. By default the whole list, or else the sample. */
  count?: number;
  retest?: string[];
  operator: Operator;
  signal?: AbortSignal;
}

async function testOnBenches(session: Session, stop: AbortController): Promise<void> {
  const { loaded, queue } = session;
  const benches = new Set(benchesOf(loaded.rigs));
  for (const socket of [...benches].flatMap(({ sockets }) => sockets)) queue.sockets.add(socket);
  const errors: unknown[] = [];
  // Every rig is waited for even after an error, since each has a chip to put back.
  const shift = async (bench: Bench): Promise<void> => {
    try {
      if (await work(session, bench)) return;
    } catch (error) {
      errors.push(error);
      stop.abort();
    }
    benches.delete(bench);
    for (const socket of bench.sockets) queue.sockets.delete(socket);
  };
  // A rig that drops out leaves work for those that had run out of it.
  while (benches.size > 0 && queue.hasWork && !stop.signal.aborted) await Promise.all([...benches].map(shift));
  if (errors.length > 0) throw errors[0];
}

export async function runLot(loaded: LoadedPlan, options: LotRunOptions): Promise<void> {
  const { labels, sampling, rigs } = loaded;
  const { folder, station, operator, signal, retest = [], count = labels ? Infinity : sampling.sampleSize } = options;
  // An error on one rig stops the others as Ctrl-C does.
  const stop = new AbortController();
  signal?.addEventListener("abort", () => stop.abort());
  stop.signal.addEventListener("abort", () => operator.close?.());
  const ledger = new Ledger(folder, loaded, station);
  try {
    const queue = new Queue(ledger, { labels, count, retest });
    const isEmulator = rigs[0].config.link === "emulator";
    if (isEmulator) ledger.admit("the emulator", true);
    ledger.recordPlan();
    const { length } = ledger.roster.units;
    if (length > 0) operator.tell(`Resuming after the ${length} ${length === 1 ? "unit" : "units"} in ${folder}.`);
    const session = { loaded, ledger, queue, operator, signal: stop.signal };
    await (isEmulator ? testEmulatedUnits(session) : testOnBenches(session, stop));
  } finally {
    ledger.close();
  }
}
