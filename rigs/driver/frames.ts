import { ADDRESS_BYTES, type BufferNumber, type Command } from "../../specs/command";
import type { Geometry } from "../../specs/geometry";
import type { Duration, Part } from "../../specs/part";
import { frameBytes } from "../bytes";
import { NO_DATA, type Capabilities, type Step, type Transfer, type Wait } from "../rig";

export interface Fields extends Partial<Omit<Transfer, "kind" | "send" | "wide">> {
  page?: number;
  byte?: number;
  data?: Uint8Array;
  /** The value of the don't-care address bits. Its low byte fills the dummy bytes. */
  dontCare?: number;
}

/** Below every AT45's lowest limit, so that a chip that is only too slow fails only the clock cases. */
const WORKING_CLOCK_HZ = 12e6;
/** A wait outlasts the limit by far, so that a chip that is only too slow fails only the timing cases. */
const PATIENCE = { times: 4, atLeastUs: 100e3, extraAtMostUs: 60e6 };

export const workingClockHz = ({ maxClockHz }: Capabilities): number => Math.min(WORKING_CLOCK_HZ, maxClockHz);

export const delay = (us: number): Step => ({ kind: "delay", us });

/** Builds the steps for a part's commands, within a rig's limits. It sends nothing. */
export class Frames {
  constructor(
    readonly part: Part,
    readonly geometry: Geometry,
    readonly capabilities: Capabilities,
  ) {}

  of(command: Command, fields: Fields = {}): Transfer {
    const { page = 0, byte = 0, data = NO_DATA, dontCare = 0 } = fields;
    const { bytes, address, headerLength, lines } = command;
    const send = frameBytes(headerLength + data.length);
    send.set(bytes);
    if (address) {
      const bits = this.geometry.encode(address, page, byte, dontCare);
      for (let at = 0; at < ADDRESS_BYTES; at++) send[bytes.length + at] = bits >> (16 - 8 * at);
    }
    if (dontCare) send.fill(dontCare, headerLength - command.dummyBytes, headerLength);
    send.set(data, headerLength);
    const { receive, clockHz = this.clockFor(command), mode, cutBits, holdUs, watchUs, expect } = fields;
    const wide = lines === 1 ? undefined : { lines, headerLength };
    return { kind: "transfer", send, receive, clockHz, mode, wide, cutBits, holdUs, watchUs, expect };
  }

  status(fields: Fields = {}): Transfer {
    return this.of(this.part.command("status-read"), { receive: this.part.status.length, ...fields });
  }

  wait({ typicalUs, longestUs }: Duration): Wait {
    const { fields, length } = this.part.status;
    const statusRead = this.part.command("status-read");
    return {
      kind: "wait",
      opcode: statusRead.bytes[0],
      clockHz: this.clockFor(statusRead),
      statusLength: length,
      readyMask: fields.ready.mask,
      fixedMask: fields.density.mask,
      fixedBits: fields.density.value ?? 0,
      typicalUs,
      timeoutUs: Math.max(PATIENCE.atLeastUs, Math.min(longestUs * PATIENCE.times, longestUs + PATIENCE.extraAtMostUs)),
    };
  }

  waitFor(command: Command): Wait {
    return this.wait(this.part.busyDuration(command));
  }

  /** A command, and the wait for it if it is self-timed. */
  untilDone(command: Command, fields?: Fields): Step[] {
    return command.busy ? [this.of(command, fields), this.waitFor(command)] : [this.of(command, fields)];
  }

  /** The longest that the datasheet lets `symbol` take, or the least that it asks the host to allow. */
  pause(symbol: string, times = 1): Step {
    return delay(this.part.duration(symbol).longestUs * times);
  }

  /** The most data that fits in one frame behind `command`, up to a page. */
  roomAfter(command: Command): number {
    return Math.max(1, Math.min(this.geometry.pageSize, this.capabilities.longestSend - command.headerLength));
  }

  loadBuffer(buffer: BufferNumber, data: Uint8Array, command = this.part.command("buffer-write", buffer)): Transfer[] {
    const room = this.roomAfter(command);
    const frames: Transfer[] = [];
    for (let byte = 0; byte < data.length; byte += room)
      frames.push(this.of(command, { byte, data: room < data.length ? data.subarray(byte, byte + room) : data }));
    return frames;
  }

  /** Reads `length` bytes from the start of `page`, or of a buffer, in as few frames as the rig allows. */
  read(command: Command, page: number, length = this.geometry.pageSize, expected?: Uint8Array): Transfer[] {
    const { pageSize } = this.geometry;
    const frames: Transfer[] = [];
    for (let at = 0; at < length; at += this.capabilities.longestReceive) {
      const receive = Math.min(length - at, this.capabilities.longestReceive);
      const expect = receive === length ? expected : expected?.subarray(at, at + receive);
      frames.push(this.of(command, { page: page + Math.floor(at / pageSize), byte: at % pageSize, receive, expect }));
    }
    return frames;
  }

  private clockFor(command: Command): number {
    return Math.min(workingClockHz(this.capabilities), this.part.topClockHz(command));
  }
}
