import type { Operation } from "./operation";
import { RESULT_HEAD_BYTES, ROOM_BYTES, type BoardInfo } from "./protocol";

/**
 * Where the request that starts at `operations[from]` ends. The rest of a batch goes in one request if it fits, and
 * is otherwise cut at the last of the places where a pause matters least.
 */
export function endOfRequest(
  operations: readonly Operation[],
  from: number,
  { requestBytes, resultBytes }: Pick<BoardInfo, "requestBytes" | "resultBytes">,
  mostHopeful: number,
): number {
  let [requestLeft, resultLeft, hopefulLeft] = [requestBytes, resultBytes - RESULT_HEAD_BYTES, mostHopeful];
  let best = from + 1;
  for (let at = from; at < operations.length; at++) {
    const operation = operations[at];
    if (at > from && operation.gapBefore >= operations[best].gapBefore) best = at;
    requestLeft -= operation.bytes.length;
    if (operation.hopeful) hopefulLeft--;
    if (requestLeft < 0 || hopefulLeft < 0 || resultLeft < Math.max(ROOM_BYTES, operation.roomBytes ?? 0)) return best;
    resultLeft -= operation.resultBytes ?? 0;
  }
  return operations.length;
}
