import type { Step, StepResult, Transfer } from "../../rigs/rig";
import { addressBits } from "../../specs/command";
import type { Geometry } from "../../specs/geometry";
import { formatUs, hexBytes, plural } from "../../specs/notation";
import type { Part } from "../../specs/part";

const BATCHES_KEPT = 16;
const LINES_SHOWN = 40;
const BYTES_SHOWN = 8;

const excerpt = (bytes: Uint8Array): string =>
  hexBytes(bytes.subarray(0, BYTES_SHOWN)) + (bytes.length > BYTES_SHOWN ? ` … (${bytes.length} bytes)` : "");

/** The latest steps on the bus. They are decoded only when a case fails. */
export class BusLog {
  private batches: { steps: readonly Step[]; results: StepResult[] }[] = [];

  constructor(
    private readonly part: Part,
    private readonly geometry: Geometry,
  ) {}

  add(steps: readonly Step[], results: StepResult[]): void {
    if (this.batches.push({ steps, results }) > BATCHES_KEPT) this.batches.shift();
  }

  clear(): void {
    this.batches = [];
  }

  /** A long run of one command, such as a verifying read, is cut to its start so that its cause stays in view. */
  lines(): string[] {
    const runs: { command?: string; lines: string[] }[] = [];
    for (const { steps, results } of this.batches) {
      results.forEach((result, at) => {
        const step = steps[at];
        const command = step.kind === "transfer" ? this.part.decode(step.send)?.label : undefined;
        if (!command || runs.at(-1)?.command !== command) runs.push({ command, lines: [] });
        runs[runs.length - 1].lines.push(this.describe(step, result));
      });
    }
    return runs
      .flatMap(({ command, lines }) =>
        lines.length > 3
          ? [...lines.slice(0, 2), `… and ${plural(lines.length - 2, "more frame")} of ${command}`]
          : lines,
      )
      .slice(-LINES_SHOWN);
  }

  private describe(step: Step, { data, wait }: StepResult): string {
    switch (step.kind) {
      case "transfer":
        return this.describeFrame(step) + (data.length > 0 ? ` → ${excerpt(data)}` : "");
      case "wait":
        return wait?.ready
          ? `ready within ${formatUs(wait.busy.atMostUs)}, status ${hexBytes(data)}`
          : `never ready, status ${hexBytes(data)}`;
      case "delay":
        return `delay ${formatUs(step.us)}`;
      case "pin":
        return `${step.pin.toUpperCase()} ${step.high ? "high" : "low"}`;
      case "sense":
        return `RDY/BUSY is ${data[0] ? "high" : "low"}`;
      case "power":
        return `power ${step.on ? "on" : "off"}`;
    }
  }

  private describeFrame({ send, mode, cutBits }: Transfer): string {
    const command = this.part.decode(send);
    if (!command) return send.length > 0 ? excerpt(send) : "CS pulse";
    const { page, byte } = command.address ? this.geometry.decode(command.address, addressBits(command, send)) : {};
    const notes = [
      command.address && command.address !== "buffer" && `page ${page}`,
      (command.address === "buffer" || command.address === "page-byte") && `byte ${byte}`,
      send.length > command.headerLength && `data ${excerpt(send.subarray(command.headerLength))}`,
      mode === 3 && "mode 3",
      cutBits && `cut ${plural(cutBits, "bit")} short`,
    ];
    return `[${hexBytes(send.subarray(0, command.headerLength))}] ${[command.name, ...notes].filter(Boolean).join(", ")}`;
  }
}
