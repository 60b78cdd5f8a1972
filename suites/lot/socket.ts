/** One turn of one socket: find out which chip is in it, and test it unless that would count it twice. */
import type { Unit } from "../../reports/lot/units";
import type { DriverOptions } from "../../rigs/driver/driver";
import { WrongChip } from "../../rigs/driver/identify";
import { RigError, type Rig } from "../../rigs/rig";
import type { RigConfig } from "../../rigs/rig-file";
import type { Part } from "../../specs/part";
import { putBack, readSerial } from "./chip";
import type { Slot } from "./queue";
import { announce, runTest, type Session } from "./session";

export interface Socket {
  name: string;
  rig: Rig;
  config: RigConfig;
  part: Part;
}

const underTest = new WeakSet<Unit>();

/** The slot that the chip with `serial` belongs in: the one asked for, that of an earlier unit, or none. */
async function slotFor(session: Session, socket: string, asked: Slot, serial?: string): Promise<Slot | undefined> {
  const { ledger, queue, operator } = session;
  if (asked.unit && underTest.has(asked.unit)) return undefined;
  const expected = asked.unit?.serial;
  if (serial === expected) return asked;
  const holders = serial === undefined ? [] : ledger.roster.withSerial(serial);
  // One that is in another socket at this moment cannot be this chip.
  const idle = holders.filter((unit) => !underTest.has(unit));
  const awaited = idle.find((unit) => queue.awaitsRetest(unit));
  if (awaited) return queue.takeUnit(awaited);
  if (expected !== undefined) {
    operator.tell(`The chip in ${socket} is not unit ${asked.label}: its serial differs. It was not tested.`);
    return undefined;
  }
  const earlier = idle.at(-1);
  if (!earlier) return asked;
  const answer = await operator.ask(
    `The chip in ${socket} has the serial of unit ${earlier.label}, which has been tested already.\n` +
      "Enter: go back and swap it; r: retest it; d: it is a different chip, so flag the duplicate serial",
  );
  if (answer === "r") return queue.takeUnit(earlier);
  return answer === "d" ? asked : undefined;
}

const isRigTrouble = (error: unknown): error is Error => error instanceof RigError || error instanceof WrongChip;

async function test(session: Session, socket: Socket, slot: Slot, serial?: string, problem?: string): Promise<Unit> {
  const { ledger, operator } = session;
  const { name, rig, config, part } = socket;
  const { label, listed, unitKey, unit } = slot;
  const options = driverOptions(session, name);
  if (problem === undefined && unit?.attempts.some(({ unrestored }) => unrestored)) {
    operator.tell(`Putting unit ${label} back as it was before its last test.`);
    underTest.add(unit);
    try {
      const left = await putBack(rig, part, unit, options);
      if (left.length > 0) operator.tell(`Could not put back ${left.join("; ")}. The backup stays.`);
    } catch (error) {
      if (!isRigTrouble(error)) throw error;
      problem = error.message;
    }
  }
  const open = ledger.begin({ label, listed, unitKey, serial, socket: name, emulated: rig.identity.emulated, problem });
  underTest.add(open.unit);
  if (problem === undefined) {
    await runTest(session, open, { rig: config, openedRig: rig, backupFolder: open.folder, ...options });
  }
  underTest.delete(open.unit);
  return open.unit;
}

function driverOptions({ signal, operator }: Session, socket: string): DriverOptions {
  return { signal, onProgress: (task, done, total) => operator.progress?.(`${socket}: ${task}`, done, total) };
}

/** Releases `asked`, and returns whether a unit now needs nothing more. */
export async function takeTurn(session: Session, socket: Socket, asked: Slot): Promise<boolean> {
  const { queue, signal } = session;
  let serial: string | undefined, problem: string | undefined;
  try {
    serial = await readSerial(socket.rig, socket.part, driverOptions(session, socket.name));
  } catch (error) {
    if (!signal.aborted && !isRigTrouble(error)) throw error;
    problem = (error as Error).message;
  }
  const known = problem === undefined ? await slotFor(session, socket.name, asked, serial) : asked;
  const slot = signal.aborted ? undefined : known;
  if (slot !== asked) queue.release(asked, "untouched");
  if (!slot) return false;
  const unit = await test(session, socket, slot, serial, problem);
  queue.release(slot, unit.attempts.at(-1)?.complete ? "tested" : "untouched");
  announce(session, unit);
  return !queue.awaitsRetest(unit);
}
