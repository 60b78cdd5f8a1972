import type { Command } from "../../../specs/command";
import { formatUs } from "../../../specs/notation";
import type { BusyTime } from "../report";
import type { Replay } from "./replay";

export interface Activity {
  /** Absent for an operation that began outside the recording. */
  command?: Command;
  /** The parameter that limits it. Without one, it may take any time and is not reported. */
  symbol?: string;
  label?: string;
  /** For this long the chip may still say ready, as it does just after Resume. */
  startsWithinUs?: number;
  /** Called once the chip has been busy for longer than a refusal takes. */
  onWorking?: () => void;
}

interface Watched extends Activity {
  startUs: number;
  busyUs?: number;
  typicalUs: number;
  /** When it is over on any chip, and when the operation that it may have interrupted is. */
  dueUs: number;
  earlierDueUs: number;
  /** A command that needs an idle chip, and came with no sign that the chip was. */
  overtakenBy?: Command;
}

/** A chip that was busy less than this share of its typical time ago is taken to be busy still. */
const MOMENT_SHARE = 0.1;
const LONGEST_REFUSAL_US = 100;
/** The status and RDY/BUSY need not change at the very same time. */
const SKEW_US = 1;

/** Times each operation, and ends the twins' job when the real chip has ended its own. */
export class BusyWatch {
  /** Whether the chip has been seen ready, so that no operation can be left from before the recording. */
  settled = false;
  private watched?: Watched;
  private readyUs = -Infinity;

  constructor(private readonly replay: Replay) {}

  /** Whether an operation that the recording does not show may be changing anything. */
  get blind(): boolean {
    return this.watched !== undefined && !this.watched.command && !this.watched.overtakenBy;
  }

  get running(): Command | undefined {
    return this.watched?.command;
  }

  isStarting(atUs: number): boolean {
    const { watched } = this;
    return watched?.startsWithinUs !== undefined && atUs <= watched.startUs + watched.startsWithinUs;
  }

  /** Whether the host has gone on without knowing that the chip was ready, and might have been wrong. */
  isGamble(atUs: number): boolean {
    return this.watched?.overtakenBy !== undefined && atUs < this.watched.dueUs;
  }

  begin(activity: Activity, startUs: number): void {
    const { part } = this.replay;
    const { command, symbol, startsWithinUs = 0 } = activity;
    const { typicalUs, longestUs } =
      command && (symbol ?? command.busy) === command.busy
        ? part.busyDuration(command)
        : part.duration(symbol ?? "tEP");
    const { watched: earlier } = this;
    // The earlier command may yet be a refusal that looks busy, and Suspend does not end that.
    const earlierDueUs = !earlier ? 0 : this.isGamble(startUs) ? earlier.dueUs : earlier.startUs + LONGEST_REFUSAL_US;
    this.close();
    const dueUs = Math.max(startUs + startsWithinUs + longestUs, earlierDueUs);
    this.watched = { ...activity, startUs, typicalUs, dueUs, earlierDueUs };
  }

  /** The chip may have started `command` too, which would excuse it for being busy that much longer. */
  extend(command: Command, atUs: number): void {
    if (!this.watched) return this.begin({ command }, atUs);
    this.watched.dueUs = Math.max(this.watched.dueUs, atUs + this.replay.part.busyDuration(command).longestUs);
    this.watched.earlierDueUs = this.watched.dueUs;
  }

  sawBusy(atUs: number): void {
    const { log, part } = this.replay;
    if (atUs <= this.readyUs + SKEW_US && !this.watched) return;
    if (!this.watched && !this.settled) {
      log.learn("The chip was busy with an operation that the recording does not show.");
      this.begin({}, atUs);
    }
    const { watched } = this;
    if (!watched) {
      const message = "The chip says that it is busy, but no operation is running.";
      return log.add("differences", "status", message, part.spec.status.ready.section);
    }
    if (watched.overtakenBy && (atUs < watched.dueUs || !watched.command)) {
      this.blame(watched.overtakenBy);
      // The command may have been lost, or have spoilt the operation.
      this.replay.forgetState();
      watched.overtakenBy = undefined;
    }
    watched.busyUs = atUs;
    if (atUs - watched.startUs > Math.max(LONGEST_REFUSAL_US, watched.typicalUs * MOMENT_SHARE)) {
      watched.onWorking?.();
      watched.onWorking = undefined;
    }
  }

  sawReady(atUs: number): void {
    if (this.isStarting(atUs)) return;
    this.finishJob();
    this.close(atUs);
    this.settled = true;
    this.readyUs = atUs;
  }

  /** Decides whether the chip is still busy when `command` comes. If it is, the twins object to the command. */
  before(command: Command, atUs: number): void {
    const { part, twins, log, resolutionUs } = this.replay;
    const { watched } = this;
    if (!watched || command.operation === "status-read") return;
    const running = watched.command ? [watched.command] : part.commands.filter(({ busy }) => busy);
    const timeIsUp = watched.command !== undefined && atUs + resolutionUs >= watched.dueUs;
    if (!timeIsUp && running.some((it) => part.allowsWhileBusy(it, command))) return;
    const busyUs = watched.busyUs ?? (twins.working && !this.blind ? watched.startUs : -Infinity);
    if (atUs - busyUs < watched.typicalUs * MOMENT_SHARE) {
      if (!twins.working) this.blame(command);
      return;
    }
    if (!timeIsUp && busyUs > -Infinity && !watched.overtakenBy) {
      const message = `${command.label} came before ${this.label} was seen to end or had had its longest time. A slower chip would miss it.`;
      log.add("warnings", "ready-not-checked", message, part.spec.parameters[watched.symbol ?? ""]?.section);
    }
    this.finishJob();
    if (!timeIsUp) watched.overtakenBy ??= command;
  }

  /** Reports what is known of the operation, and stops watching it. */
  close(readyUs?: number): void {
    const { part, log, resolutionUs } = this.replay;
    const { watched } = this;
    if (watched?.symbol && (readyUs ?? watched.busyUs) !== undefined) {
      const { symbol, startUs, busyUs = startUs, startsWithinUs = 0 } = watched;
      const { max, typ: typicalUs } = part.limits(symbol);
      const limitUs = max === undefined ? undefined : max + startsWithinUs;
      const atLeastUs = Math.max(0, busyUs - startUs - resolutionUs);
      const atMostUs = readyUs === undefined ? undefined : readyUs - startUs + resolutionUs;
      let status: BusyTime["status"] = "no-limit";
      if (limitUs !== undefined) status = (atMostUs ?? Infinity) <= limitUs ? "passed" : "inconclusive";
      if (limitUs !== undefined && atLeastUs > limitUs && busyUs > watched.earlierDueUs) {
        status = "failed";
        const message = `${this.label} kept the chip busy for at least ${formatUs(atLeastUs)}, over the ${symbol} limit of ${formatUs(limitUs)}.`;
        log.add("differences", "busy-time", message, part.spec.parameters[symbol].section);
      }
      log.addBusyTime({
        atUs: startUs,
        command: this.label,
        parameter: symbol,
        atLeastUs,
        atMostUs,
        limitUs,
        typicalUs,
        status,
      });
    }
    this.watched = undefined;
  }

  get label(): string {
    return this.watched?.label ?? this.watched?.command?.label ?? "an earlier operation";
  }

  private finishJob(): void {
    this.replay.twins.finishJob();
    if (this.blind) this.replay.forgetState();
  }

  private blame(command: Command): void {
    const { log, part } = this.replay;
    const { section } = part.spec.groups[command.group];
    log.add("violations", "command-while-busy", `${command.label} came while ${this.label} was running.`, section);
  }
}
