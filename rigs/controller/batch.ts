import { between, NO_DATA, RigError, type Bracket, type Step, type StepResult, type Transfer, type Wait } from "../rig";
import type { BoardClock } from "./board-clock";
import { readOperations, sendOperations } from "./data-operations";
import { GAP, u32, type Operation } from "./operation";
import { BUS_FLAG, LINE, MOST_HALVINGS, OP, WAIT_FLAG, type BoardInfo } from "./protocol";
import type { Reader } from "./reader";

/** What a batch needs to know of its socket, and what it leaves there for the next batch. */
export interface Socket {
  readonly index: number;
  readonly board: BoardInfo;
  readonly clock: BoardClock;
  readonly maxClockHz: number;
  lastTransferEnd?: Bracket;
}

const EDGE_BYTES = 8;
const WAIT_BYTES = 17;
/** What a request needs besides the data of a frame: the bus settings, both edges of CS, a hold and a wait. */
const FRAME_OVERHEAD_BYTES = 40;
/** The board's SPI hardware reaches down to its top clock halved this many times. */
const HARDWARE_HALVINGS = 6;
/** Generous times for a byte on the slowest board, besides its clocks, and for switching the supply. */
const WORK_US = { hardwareByte: 10, handByte: 400, power: 1e6 };
/** A ceramic resonator may run 0.5 % fast, and a delay must not come out short. */
const DELAY_STRETCH = 1.005;
/** A little under half of the 71 minutes that the board can count. */
const LONGEST_US = 2e9;

function duration(us: number): number[] {
  if (!(us >= 0 && us <= LONGEST_US)) throw new RigError(`The controller cannot time ${us} µs in one step.`);
  return u32(Math.ceil(us));
}

/** Steps, turned into the board's operations. `results` grows as the operations take their results. */
export class Batch {
  readonly operations: Operation[] = [];
  readonly results: StepResult[] = [];
  private busSettings?: string;

  constructor(
    steps: readonly Step[],
    private readonly socket: Socket,
  ) {
    steps.forEach((step, at) => {
      const first = this.operations.length;
      this.addStep(step);
      const previous = steps[at - 1]?.kind;
      const backToBack = previous === "transfer" && step.kind === "transfer";
      this.operations[first].gapBefore = previous === "wait" ? GAP.idle : backToBack ? GAP.loose : GAP.timed;
    });
  }

  private add(bytes: number[], more: Partial<Operation> = {}): void {
    this.operations.push({ bytes: Uint8Array.from(bytes), gapBefore: GAP.unsafe, ...more });
  }

  private addStep(step: Step): void {
    const { clock } = this.socket;
    const takeEdge = (result: Reader, dataBytes = 0): void => {
      const edge = clock.edge(result);
      this.results.push({ start: edge, end: edge, data: result.bytes(dataBytes) });
    };
    switch (step.kind) {
      case "transfer":
        return this.addTransfer(step);
      case "wait":
        return this.addWait(step);
      case "delay":
        return this.addDelay(step.us, (start, end) => this.results.push({ start, end, data: NO_DATA }));
      case "pin":
        return this.add([OP.line, LINE[step.pin], Number(step.high)], { resultBytes: EDGE_BYTES, take: takeEdge });
      case "power":
        return this.add([OP.line, LINE.power, Number(step.on)], {
          resultBytes: EDGE_BYTES,
          workUs: WORK_US.power,
          take: takeEdge,
        });
      case "sense":
        return this.add([OP.sense], { resultBytes: EDGE_BYTES + 1, take: (result) => takeEdge(result, 1) });
    }
  }

  private addDelay(us: number, passed?: (start: Bracket, end: Bracket) => void): void {
    const { clock } = this.socket;
    this.add([OP.delay, ...duration(Math.max(0, us) * DELAY_STRETCH)], {
      resultBytes: EDGE_BYTES,
      workUs: us,
      take(result) {
        const [start, end] = [clock.moment(result), clock.moment(result)];
        passed?.(start, end);
      },
    });
  }

  /** Chooses the fastest clock that is no faster than `wantedHz`. */
  private useBus(wantedHz: number, flags: number): { clockHz?: number; byteUs: number } {
    const { index, board, maxClockHz } = this.socket;
    const halvings = Math.max(0, Math.ceil(Math.log2(board.topClockHz / Math.min(wantedHz, maxClockHz))));
    if (!(halvings <= MOST_HALVINGS)) throw new RigError(`The controller has no clock as slow as ${wantedHz} Hz.`);
    const settings = [index, flags, halvings];
    if (settings.join() !== this.busSettings) this.add([OP.bus, ...settings]);
    this.busSettings = settings.join();
    const clockHz = board.topClockHz / 2 ** halvings;
    const byHand = flags & BUS_FLAG.byHand || halvings > HARDWARE_HALVINGS;
    return {
      clockHz: board.exactClocks && !byHand ? clockHz : undefined,
      byteUs: 8e6 / clockHz + (byHand ? WORK_US.handByte : WORK_US.hardwareByte),
    };
  }

  private addTransfer({ send, receive = 0, wide, cutBits = 0, holdUs, watchUs, ...frame }: Transfer): void {
    const { socket, operations } = this;
    const byHand = wide || cutBits > 0 || watchUs !== undefined;
    const flags = (frame.mode === 3 ? BUS_FLAG.mode3 : 0) | (byHand ? BUS_FLAG.byHand : 0);
    const { clockHz, byteUs } = this.useBus(frame.clockHz, flags);
    const data = new Uint8Array(receive);
    const cutsSend = cutBits > 0 && receive === 0 && send.length > 0;
    const cutsData = cutBits > 0 && receive > 0;
    let start: Bracket;
    let watch: StepResult["watch"];

    this.add([OP.select], { resultBytes: EDGE_BYTES, take: (result) => (start = socket.clock.edge(result)) });
    if (holdUs) this.addDelay(holdUs);
    const firstSend = operations.length;
    const whole = cutsSend ? send.subarray(0, -1) : send;
    for (const operation of sendOperations(whole.subarray(0, wide?.headerLength), byteUs)) operations.push(operation);
    if (wide) this.add([OP.widen, wide.lines]);
    if (wide)
      for (const operation of sendOperations(whole.subarray(wide.headerLength), byteUs)) operations.push(operation);
    if (cutsSend)
      this.add([OP.bits, 8 - cutBits, send[send.length - 1]], { resultBytes: 1, take: (result) => result.u8() });
    const sends = operations.slice(firstSend);
    const streamed =
      sends.reduce((sum, { bytes }) => sum + bytes.length, FRAME_OVERHEAD_BYTES) > socket.board.requestBytes;
    if (streamed) for (const operation of sends.slice(1)) operation.gapBefore = GAP.loose;

    if (watchUs !== undefined) {
      this.add([OP.watch, ...duration(watchUs * DELAY_STRETCH)], {
        resultBytes: 2,
        workUs: watchUs,
        take: (result) => (watch = { first: result.u8(), last: result.u8() }),
      });
    }
    for (const operation of readOperations(cutsData ? data.subarray(0, -1) : data, frame.expect, byteUs))
      operations.push(operation);
    if (cutsData)
      this.add([OP.bits, 8 - cutBits, 0], { resultBytes: 1, take: (result) => (data[receive - 1] = result.u8()) });
    this.add([OP.deselect], {
      resultBytes: EDGE_BYTES,
      take: (result) => {
        const end = (socket.lastTransferEnd = socket.clock.edge(result));
        this.results.push({ data, start, end, clockHz, watch });
      },
    });
  }

  private addWait({ opcode, statusLength, readyMask, fixedMask, fixedBits, clockHz, timeoutUs }: Wait): void {
    const { socket } = this;
    this.useBus(clockHz, 0);
    const timeout = duration(Math.min(timeoutUs, LONGEST_US));
    this.add([OP.wait, opcode, statusLength, readyMask, fixedMask, fixedBits, ...timeout], {
      resultBytes: WAIT_BYTES + statusLength,
      workUs: timeoutUs,
      take: (result) => {
        const flags = result.u8();
        const [start, lastBusy, lastPoll, end] = Array.from({ length: 4 }, () => socket.clock.moment(result));
        const since = socket.lastTransferEnd ?? start;
        const ready = Boolean(flags & WAIT_FLAG.ready);
        const busy = {
          atLeastUs: flags & WAIT_FLAG.busy ? between(since, lastBusy).atLeastUs : 0,
          atMostUs: ready ? between(since, lastPoll).atMostUs : Infinity,
        };
        this.results.push({ data: result.bytes(statusLength), start, end, wait: { ready, busy } });
      },
    });
  }
}
