import { addressBits, type Command } from "../../../specs/command";
import { formatHz } from "../../../specs/notation";
import type { Request } from "../../emulator/transaction";
import { PROBE } from "../../guard";
import type { SpiMode } from "../../rig";
import type { Octet } from "../spi";
import { DataPhase } from "./data-phase";
import { describeFrame } from "./describe-frame";
import { doubt, obey } from "./effects";
import { checkIdentity, isRealAnswer } from "./identity-check";
import type { SentCommand } from "./jobs";
import type { Replay } from "./replay";

const MAX_HEADER = 20;

/** One frame: finds its command, passes it to the twins, and settles what came of it. */
export class FrameReplay {
  private readonly header = new Uint8Array(MAX_HEADER);
  private headerLength = 0;
  private command?: Command;
  private request?: Request;
  private data?: DataPhase;
  /** What the chip does with the command, as far as the datasheet says. */
  private outcome: "obeyed" | "asleep" | "unknown" = "unknown";
  private clocks = 0;
  private firstClockUs = 0;
  /** The fastest rate that the clock surely reached. */
  private clockHz = 0;

  constructor(
    private readonly replay: Replay,
    private readonly startUs: number,
    private readonly mode: SpiMode,
  ) {
    replay.twins.each((chip) => chip.select({ mode }));
  }

  /** Whether WP and RESET are carrying data. */
  get isQuad(): boolean {
    return this.command?.lines === 4;
  }

  take(octet: Octet): void {
    const { replay } = this;
    if (this.clocks === 0) {
      replay.log.totals.frames++;
      replay.twins.passTo((this.firstClockUs = octet.firstUs));
    }
    this.clocks += octet.clocks;
    const rate = (clocks: number, sinceUs: number): number =>
      ((clocks - 1) * 1e6) / (octet.lastUs - sinceUs + replay.resolutionUs);
    this.clockHz = Math.max(this.clockHz, rate(octet.clocks, octet.firstUs), rate(this.clocks, this.firstClockUs));
    if (this.data) return this.data.take(octet);
    if (octet.clocks < 8) return;
    this.header[this.headerLength++] = octet.si;
    if (!this.command) this.recognise(octet);
    else replay.twins.exchange(Uint8Array.of(octet.si));
    if (this.command?.headerLength === this.headerLength) this.openData(this.command, octet);
  }

  soMoved(atUs: number, high: boolean): void {
    this.data?.soMoved(atUs, high);
  }

  /** CS rises at `endUs`. Without that time, the recording stopped first. */
  end(endUs?: number): void {
    const { replay, command, request, data } = this;
    const { twins, log } = replay;
    data?.finish();
    const head = data?.head ?? new Uint8Array(0);
    if (command) this.checkClock(command);
    if (this.header[0] === PROBE.id && (!command || this.outcome === "obeyed")) checkIdentity(replay, head);
    if (command && this.outcome === "asleep") this.checkAsleep(command, head);
    if (endUs !== undefined) twins.passTo(endUs);
    if (request && data && endUs !== undefined) this.act({ ...request, dataBytes: data.count, data: head, endUs });
    else {
      if (this.clocks > 0 && !data && endUs !== undefined) {
        const message = `${command?.label ?? "A frame"} ended before its ${command ? "header" : "opcode"} was whole.`;
        log.add("warnings", "frame-cut-short", message, command?.section);
      }
      twins.abandonFrame();
    }
    if (this.clocks === 0 || !log.takesFrames) return;
    const header = this.header.subarray(0, this.headerLength);
    log.addFrame({
      frame: log.totals.frames,
      atUs: this.startUs,
      mode: this.mode,
      ...describeFrame(twins.geometry, header, command, request, data),
      count: 1,
    });
  }

  private recognise(octet: Octet): void {
    const { replay, header, headerLength } = this;
    const { part, twins, status } = replay;
    const command = part.decode(header, headerLength);
    if (!command && part.candidates(header, headerLength).length > 0) return;
    if (command) replay.beforeCommand(command, octet.lastUs);
    if (command?.lines === 4 && !status.flags.has("qe")) status.setQuad(true);
    const asleep = twins.low.power.mode === "deep";
    twins.exchange(header.subarray(0, headerLength));
    this.command = command;
    if (!command) this.data = new DataPhase(replay, undefined, false, octet);
    else if (twins.admission === "obeyed") this.outcome = "obeyed";
    else if (asleep) this.outcome = "asleep";
    else if (twins.low.pins.inReset || twins.low.power.mode === "off") {
      replay.log.add("warnings", "command-in-reset", `${command.label} came while RESET or the supply was low.`);
    }
  }

  private openData(command: Command, last: Octet): void {
    const { twins, part } = this.replay;
    const { geometry } = twins;
    const request = { command, page: 0, byte: 0, mode: this.mode };
    this.request = request;
    if (command.address) {
      const bits = addressBits(command, this.header);
      Object.assign(request, geometry.decode(command.address, bits));
      const pastTheEnd = request.byte >= geometry.pageSize && command.operation !== "rewrite";
      if (this.outcome === "obeyed" && (pastTheEnd || bits & geometry.layout(command.address).reserved))
        this.outcome = "unknown";
    }
    const heard = this.outcome === "obeyed" && this.clockHz <= part.topClockHz(command);
    this.data = new DataPhase(this.replay, request, heard, last);
  }

  private checkClock(command: Command): void {
    const { part, log } = this.replay;
    const limit = part.topClockHz(command);
    if (this.clockHz <= limit) return;
    const message = `${command.label} was clocked faster than its limit of ${formatHz(limit)}.`;
    log.add("violations", "clock-too-fast", message, part.spec.parameters[command.clock].section);
    this.outcome = "unknown";
  }

  private checkAsleep(command: Command, seen: Uint8Array): void {
    const { replay } = this;
    const { section } = replay.part.command("deep-power-down");
    if (this.startUs - replay.resolutionUs < replay.sleptAtUs + replay.part.duration("tEDPD").longestUs) {
      this.outcome = "unknown";
    } else if (isRealAnswer(replay, command, seen)) {
      replay.differs("power-down", `The chip answered ${command.label} in deep power-down.`, section);
    } else
      replay.log.add(
        "warnings",
        "command-while-asleep",
        `${command.label} came in deep power-down, and is ignored.`,
        section,
      );
  }

  private act(sent: SentCommand): void {
    const { replay } = this;
    const { twins, log } = replay;
    const { command } = sent;
    if (command.risk === "irreversible" && this.outcome !== "asleep") replay.flagIrreversible(command);
    if (sent.dataBytes > 0 && sent.byte >= twins.geometry.pageSize && this.outcome === "obeyed")
      this.outcome = "unknown";
    const cut =
      (this.clocks * command.lines) % 8 !== 0 &&
      !command.operation.endsWith("-read") &&
      command.operation !== "status-interrupt";
    if (cut) log.add("warnings", "frame-cut-short", `${command.label} ended off a byte boundary.`, command.section);
    if (this.outcome === "obeyed" && !cut) return obey(replay, sent);
    twins.abandonFrame();
    // An aborted command may still have left its data in the buffer.
    const surelyNothing = this.outcome === "asleep" || (cut && command.needsByteBoundary && !command.buffer);
    if (!surelyNothing) doubt(replay, sent);
  }
}
