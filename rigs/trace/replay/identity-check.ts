import { shippedSpecs } from "../../../specs/catalogue";
import type { Command } from "../../../specs/command";
import { hexBytes } from "../../../specs/notation";
import { isAll } from "../../bytes";
import type { Replay } from "./replay";

/** Atmel's JEDEC code. A floating line does not spell it. */
const MANUFACTURER = 0x1f;

function resemblance(seen: Uint8Array): string {
  const given = hexBytes(seen);
  const alike = shippedSpecs().filter(({ identity: { jedecId } }) =>
    jedecId?.startsWith(given.slice(0, jedecId.length)),
  );
  const names = [...new Set(alike.map(({ name }) => name))];
  return seen.length >= 3 && names.length > 0 ? ` That is the ID of the ${names.join(" or ")}.` : "";
}

/** Checks the answer to 9Fh, also on a part that has no such command. What follows the ID is undriven. */
export function checkIdentity(replay: Replay, seen: Uint8Array): void {
  const { jedecId, spec } = replay.part;
  const { section } = spec.identity;
  const isId = seen[0] === MANUFACTURER;
  if (!jedecId) {
    if (isId)
      replay.differs(
        "id",
        `The chip gives the ID ${hexBytes(seen)}, but the ${spec.name} has none.${resemblance(seen)}`,
        section,
      );
    return;
  }
  const id = seen.subarray(0, jedecId.length);
  if (id.length === 0 || (replay.busy.blind && !isId)) return;
  if (!replay.awake && (isAll(id, 0x00) || isAll(id, 0xff))) return replay.foundSilent();
  replay.awake = true;
  replay.log.totals.bytesChecked += id.length;
  if (id.every((byte, at) => byte === jedecId[at])) return;
  replay.differs("id", `The ID reads ${hexBytes(id)}, expected ${hexBytes(jedecId)}.${resemblance(seen)}`, section);
}

/** Whether `seen` is the true answer to an ID or status read, which an undriven SO cannot give. */
export function isRealAnswer({ part }: Replay, { operation }: Command, seen: Uint8Array): boolean {
  if (operation === "id-read") return seen[0] === MANUFACTURER;
  return operation === "status-read" && seen[0] !== 0xff && part.status.holdsFixed("density", seen);
}
