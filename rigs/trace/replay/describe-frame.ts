import type { Command } from "../../../specs/command";
import type { Geometry } from "../../../specs/geometry";
import { hexBytes } from "../../../specs/notation";
import type { Request } from "../../emulator/transaction";
import type { DecodedFrame } from "../report";
import type { DataPhase } from "./data-phase";

const BYTES_SHOWN = 8;

/** A frame in the datasheet's terms. */
export function describeFrame(
  geometry: Geometry,
  header: Uint8Array,
  command?: Command,
  request?: Request,
  data?: DataPhase,
): Omit<DecodedFrame, "frame" | "atUs" | "mode" | "count"> {
  const layout = request && command?.address && geometry.layout(command.address);
  const { count = 0, head = new Uint8Array(0), tail = 0 } = data ?? {};
  const long = count > BYTES_SHOWN;
  return {
    command: command?.id,
    label: command?.label ?? (data ? `Unknown opcode (${hexBytes(header)})` : "Incomplete opcode"),
    page: layout?.page ? request?.page : undefined,
    byte: layout?.byte ? request?.byte : undefined,
    dataBytes: count,
    data: long
      ? `${hexBytes(head.subarray(0, BYTES_SHOWN - 2))} … ${hexBytes([tail >> 8, tail & 0xff])}`
      : hexBytes(head),
  };
}
