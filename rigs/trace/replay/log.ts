import type { BusyTime, DecodedFrame, Finding, TraceReport } from "../report";

type List = "differences" | "violations" | "warnings";
type Contents = Pick<TraceReport, List | "totals" | "learned" | "busyTimes" | "frames">;

/** Lists stop growing here, so that memory does not depend on the recording's length. The totals go on. */
const MAX_FINDINGS = 1000;
const MAX_ROWS = 100_000;

/** All that a replay finds. */
export class Log {
  readonly totals = {
    frames: 0,
    bytesChecked: 0,
    bytesLearned: 0,
    busyTimes: 0,
    differences: 0,
    violations: 0,
    warnings: 0,
  };
  /** When the current frame began, or a pin last changed. */
  atUs = 0;
  private readonly findings: Record<List, Map<string, Finding>> = {
    differences: new Map(),
    violations: new Map(),
    warnings: new Map(),
  };
  private readonly learned = new Set<string>();
  private readonly frames: DecodedFrame[] = [];
  private busyTimes: BusyTime[] = [];

  add(list: List, kind: string, message: string, section?: string): void {
    const findings = this.findings[list];
    const earlier = findings.get(message);
    this.totals[list]++;
    if (earlier) earlier.count++;
    else if (findings.size < MAX_FINDINGS) {
      findings.set(message, { kind, message, section, atUs: this.atUs, frame: this.totals.frames, count: 1 });
    }
  }

  learn(fact: string): void {
    this.learned.add(fact);
  }

  addBusyTime(time: BusyTime): void {
    if (this.totals.busyTimes++ < MAX_ROWS) this.busyTimes.push(time);
  }

  get takesFrames(): boolean {
    return this.frames.length < MAX_ROWS;
  }

  addFrame(frame: DecodedFrame): void {
    const last = this.frames.at(-1);
    const alike = ["label", "data", "dataBytes", "page", "byte", "mode"] as const;
    if (last && alike.every((key) => last[key] === frame[key])) last.count++;
    else this.frames.push(frame);
  }

  dropDifferences(): void {
    this.findings.differences.clear();
    this.learned.clear();
    this.busyTimes = [];
    Object.assign(this.totals, { differences: 0, busyTimes: 0, bytesChecked: 0, bytesLearned: 0 });
  }

  contents(): Contents {
    const { totals, findings, learned, busyTimes, frames } = this;
    return {
      totals,
      differences: [...findings.differences.values()],
      violations: [...findings.violations.values()],
      warnings: [...findings.warnings.values()],
      learned: [...learned],
      busyTimes,
      frames,
    };
  }
}
