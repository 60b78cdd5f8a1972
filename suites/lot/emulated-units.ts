/** A lot of made-up chips, with the spread of a real process and the plan's defects. */
import type { Timing } from "../../rigs/emulator/traits";
import { deriveSeed, Random } from "../../rigs/random";
import { announce, DEFAULT_SEED, runTest, type Session } from "./session";

const SOCKET = "emulator";
const DEFAULT_SPREAD_PERCENT = 4;
/** Spread alone never takes a chip past its datasheet. */
const SLOWEST_SHARE_OF_MAX = 0.95;
const USED_SECURITY_BYTES = 64;

/** Box-Muller. */
const normal = (random: Random): number =>
  Math.sqrt(-2 * Math.log(1 - random.fraction())) * Math.cos(2 * Math.PI * random.fraction());

/** Half of the variance is the die's, which moves all its times together, and half is each time's own. */
function timingOf(seed: number, spread: number, slower: number): Timing {
  const ofDie = normal(new Random(seed, "process"));
  return (symbol, { typicalUs, longestUs }) => {
    const factor = Math.exp(spread * Math.SQRT1_2 * (ofDie + normal(new Random(seed, symbol))));
    return slower * Math.min(typicalUs * factor, longestUs * SLOWEST_SHARE_OF_MAX);
  };
}

export async function testEmulatedUnits(session: Session): Promise<void> {
  const { loaded, ledger, queue, signal } = session;
  const { plan, device, labels, rigs } = loaded;
  const { spread = DEFAULT_SPREAD_PERCENT, defects = [] } = plan.emulation ?? {};
  for (let slot = queue.take(SOCKET); slot && !signal.aborted; slot = queue.take(SOCKET)) {
    const { label, listed, unitKey } = slot;
    const place = labels ? labels.indexOf(label) + 1 : Number(label);
    const own = defects.filter(({ unit }) => unit === place);
    const seed = deriveSeed(plan.seed ?? DEFAULT_SEED, `${plan.lot} ${label}`);
    const slower = own.reduce((product, defect) => product * (defect.slower ?? 1), 1);
    const history = { image: "random", securityData: new Random(seed, "used").bytes(USED_SECURITY_BYTES) } as const;
    const test = ledger.begin({ label, listed, unitKey, socket: SOCKET, emulated: true });
    await runTest(session, test, {
      rig: rigs[0].config,
      // An emulated test that is cut off can be repeated exactly, so only its end is worth a write.
      onRecord: undefined,
      pageSize: device.pageSize,
      faults: own.flatMap(({ faults = [] }) => faults),
      emulator: {
        seed,
        timing: timingOf(seed, spread / 100, slower),
        ...(own.some(({ used }) => used) ? history : { image: undefined }),
      },
    });
    announce(session, test.unit);
    queue.release(slot, "tested");
    // The same chip would end the same way, so it gets no second turn in this run.
    if (queue.awaitsRetest(test.unit)) queue.release(queue.takeUnit(test.unit), "set aside");
  }
}
