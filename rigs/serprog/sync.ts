import { sameBytes } from "../bytes";
import type { ByteLink } from "../link/byte-link";
import { hostNowUs } from "../link/host-time";
import { ACK, CODES, NAK } from "./protocol";

const FIRST_PADDING = 16;
const MOST_PADDING = 1024;
const PADDING_SILENCE_MS = 200;
const QUIET_MS = 20;
const SYNC_SILENCE_MS = 1000;
const SYNC_REPLY = Uint8Array.of(NAK, ACK);

/**
 * Brings a programmer to the start of a command, from a reset, an old reply or a frame that was cut off.
 *
 * A cut-off frame can only be finished, and whatever finishes it reaches the chip. Zeros do the least harm: as a
 * length they add nothing, as an opcode or the end of one they spell no command that was not already being sent, and
 * as an address or data they change only what a backup holds. So 10h follows only once zeros are answered as no-ops.
 */
export async function synchronise(link: ByteLink, deadlineUs: number): Promise<boolean> {
  for (let padding = FIRST_PADDING; hostNowUs() < deadlineUs; padding = Math.min(4 * padding, MOST_PADDING)) {
    link.discard();
    link.write(new Uint8Array(padding));
    if ((await lastByteBeforeQuiet(link, deadlineUs)) === ACK && (await answersSync(link, deadlineUs))) return true;
  }
  return false;
}

async function lastByteBeforeQuiet(link: ByteLink, deadlineUs: number): Promise<number | undefined> {
  let last: number | undefined;
  while (hostNowUs() < deadlineUs) {
    const bytes = await link.read(link.available || 1, last === undefined ? PADDING_SILENCE_MS : QUIET_MS);
    if (!bytes) return last;
    last = bytes.at(-1);
  }
  return undefined;
}

/** The first answer may follow stragglers, and may itself be old data. The second has to come alone. */
async function answersSync(link: ByteLink, deadlineUs: number): Promise<boolean> {
  link.write(Uint8Array.of(CODES.sync));
  for (let before = 0, byte = 0; before !== NAK || byte !== ACK;) {
    const next = await link.read(1, SYNC_SILENCE_MS);
    if (!next || hostNowUs() > deadlineUs) return false;
    [before, byte] = [byte, next[0]];
  }
  link.write(Uint8Array.of(CODES.sync));
  const reply = await link.read(SYNC_REPLY.length, SYNC_SILENCE_MS);
  return reply !== undefined && sameBytes(reply, SYNC_REPLY) && link.available === 0;
}
