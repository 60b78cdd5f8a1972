/** One rig's rounds: ask for chips, open the link, test each socket, close the link. */
import { Guard, type Permission } from "../../rigs/guard";
import { openRigs } from "../../rigs/open/open-rig";
import { RigError, type Rig } from "../../rigs/rig";
import type { RigConfig } from "../../rigs/rig-file";
import type { Part } from "../../specs/part";
import type { LoadedPlan } from "./load-plan";
import type { Slot } from "./queue";
import type { Session } from "./session";
import { takeTurn } from "./socket";

/** So that a script that answers every prompt cannot keep a broken rig going for ever. */
const MOST_FRUITLESS_ROUNDS = 5;

export interface Bench {
  name: string;
  config: RigConfig;
  part: Part;
  sockets: string[];
}

export function benchesOf(rigs: LoadedPlan["rigs"]): Bench[] {
  const names = rigs.map(({ config }) => config.name ?? config.link);
  return rigs.map(({ config, part }, index) => {
    const isUnique = names.indexOf(names[index]) === names.lastIndexOf(names[index]);
    const name = isUnique ? names[index] : `${names[index]} (${config.link})`;
    const { sockets: length = 1 } = config;
    const sockets = Array.from({ length }, (_, at) => (length > 1 ? `${name} socket ${at + 1}` : name));
    return { name, config, part, sockets };
  });
}

/** Where the rig and the plan let it be done, chips are swapped with the supply off. */
async function switchOff(rig: Rig, part: Part, allow: Permission[]): Promise<void> {
  if (!rig.capabilities.power || !allow.includes("write")) return;
  const guard = new Guard(rig);
  guard.admit(part, allow);
  await guard.run([{ kind: "power", on: false }]);
}

function request(slot: Slot, socket: string): string {
  const restoring = slot.unit?.attempts.some(({ unrestored }) => unrestored)
    ? " Its backup will be written to it first."
    : "";
  if (slot.unit) return `Retest unit ${slot.label}: seat that same chip in ${socket}.${restoring}`;
  return `Put ${slot.listed ? `unit ${slot.label}` : `a new chip (unit ${slot.label})`} in ${socket}.`;
}

interface Turn {
  at: number;
  slot: Slot;
}

async function askForChips({ operator }: Session, bench: Bench, turns: Turn[]): Promise<string> {
  const choices: Record<string, string> = { "": "Enter: test", q: "q: stop this rig" };
  if (turns.some(({ slot }) => slot.unit)) choices.s = "s: set the retest aside";
  const lines = [...turns.map(({ at, slot }) => request(slot, bench.sockets[at])), Object.values(choices).join("; ")];
  for (let tries = 0; tries < MOST_FRUITLESS_ROUNDS; tries++) {
    const answer = (await operator.ask(lines.join("\n"))) ?? "q";
    if (Object.hasOwn(choices, answer)) return answer;
  }
  return "q";
}

/**
 * Returns whether any unit was settled. The link is open only for this long: a closed rig leaves its pins alone, and a
 * new link forgets an old fault.
 */
async function testRound(session: Session, { name, config, part, sockets }: Bench, turns: Turn[]): Promise<boolean> {
  const { ledger, loaded, operator, signal } = session;
  let settled = false;
  let rigs: Rig[] = [];
  try {
    rigs = await openRigs(config);
    ledger.admit(name, rigs[0].identity.emulated);
    for (const { at, slot } of turns) {
      if (signal.aborted) break;
      if (await takeTurn(session, { name: sockets[at], rig: rigs[at], config, part }, slot)) settled = true;
    }
    await switchOff(rigs[turns[turns.length - 1].at], part, loaded.plan.allow);
  } catch (error) {
    if (!(error instanceof RigError)) throw error;
    operator.tell(`${name}: ${error.message}`);
  } finally {
    for (const rig of rigs) await rig.close().catch(() => {});
  }
  return settled;
}

/** Works until nothing is left for this rig, and returns whether it could take more. */
export async function work(session: Session, bench: Bench): Promise<boolean> {
  const { queue, operator, signal } = session;
  for (let fruitless = 0; fruitless < MOST_FRUITLESS_ROUNDS;) {
    const turns = bench.sockets.flatMap((socket, at) => {
      const slot = queue.take(socket);
      return slot ? { at, slot } : [];
    });
    if (turns.length === 0) return true;
    const answer = await askForChips(session, bench, turns);
    if (answer === "" && !signal.aborted) fruitless = (await testRound(session, bench, turns)) ? 0 : fruitless + 1;
    for (const { slot } of turns) queue.release(slot, answer === "s" ? "set aside" : "untouched");
    if (answer === "q" || signal.aborted) return false;
  }
  operator.tell(`${bench.name} settled no unit in ${MOST_FRUITLESS_ROUNDS} rounds, and is left out from here on.`);
  return false;
}
