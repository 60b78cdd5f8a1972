/** Writes a recording in the manner of each tool that users export from. */
import { strToU8, zipSync } from "fflate";

export const BIT = { si: 1, so: 2, wp: 4, reset: 8, sck: 16, cs: 32, ready: 64, vcc: 128 };
export type Line = keyof typeof BIT;
export type Edge = [us: number, levels: number];

const BUS: Line[] = ["sck", "si", "so", "cs"];
const NAMES = { sck: "CLK", si: "MOSI", so: "MISO", cs: "CS#", wp: "WP#", reset: "RESET#", ready: "RDY", vcc: "VCC" };

/** One entry for each time at which a line changes. `write` spells a change. */
export function changes(
  edges: Edge[],
  lines: Line[],
  ticksPerUs: number,
  write: (level: number, index: number, levels: number) => string,
  separator = "\n",
) {
  const entries = edges.map(([us, levels], at) => {
    const values = lines.flatMap((line, index) =>
      at === 0 || (levels ^ edges[at - 1][1]) & BIT[line] ? write(levels & BIT[line] ? 1 : 0, index, levels) : [],
    );
    return [`#${Math.round((us - edges[0][0]) * ticksPerUs)}`, ...values].join(separator);
  });
  return `${entries.join("\n")}\n`;
}

/** Printable codes from `!`, so that the third and fourth are `#` and `$`. */
export const code = (index: number) => String.fromCharCode(33 + index);

export function sigrokVcd(edges: Edge[], lines = BUS, names: Partial<typeof NAMES> = {}) {
  const variables = lines.map((line, at) => `$var wire 1 ${code(at)} ${names[line] ?? NAMES[line]} $end\n`);
  return (
    "$date Mon Jan  6 10:00:00 2025 $end\n$version libsigrok 0.5.2 $end\n" +
    `$comment\n  Acquisition with ${lines.length}/16 channels at 1 GHz\n$end\n$timescale 1 ns $end\n` +
    `$scope module libsigrok $end\n${variables.join("")}$upscope $end\n$enddefinitions $end\n` +
    changes(edges, lines, 1000, (level, at) => level + code(at), " ")
  );
}

export interface SessionOptions {
  rateHz?: number;
  rate?: string;
  unitBytes?: number;
  /** The bits of SCK, SI, SO and CS in a sample. */
  bits?: number[];
  /** Samples to an entry. Without it, the file has the old layout of one entry. */
  chunkSamples?: number;
  edit?: (entries: Record<string, Uint8Array>) => void;
}

export function sigrokSession(edges: Edge[], options: SessionOptions = {}) {
  const { rateHz = 16e6, rate = `${rateHz} Hz`, unitBytes = 1, bits = [0, 1, 2, 3], chunkSamples } = options;
  const count = Math.ceil(((edges[edges.length - 1][0] - edges[0][0] + 2) * rateHz) / 1e6);
  // The other channels carry a busy signal of their own.
  const samples = new Uint8Array(count * unitBytes).map((_, at) => at * 37);
  for (let sample = 0, edge = 0; sample < count; sample++) {
    while (edge + 1 < edges.length && edges[edge + 1][0] - edges[0][0] <= (sample * 1e6) / rateHz) edge++;
    for (let line = 0; line < 4; line++) {
      const [at, mask] = [sample * unitBytes + (bits[line] >> 3), 1 << (bits[line] & 7)];
      samples[at] = edges[edge][1] & BIT[BUS[line]] ? samples[at] | mask : samples[at] & ~mask;
    }
  }
  const probes = BUS.map((line, at) => `probe${bits[at] + 1}=${NAMES[line]}\n`).join("");
  const metadata =
    "[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\n" +
    `total probes=${unitBytes * 8}\nsamplerate=${rate}\ntotal analog=0\n${probes}unitsize=${unitBytes}\n`;
  const entries: Record<string, Uint8Array> = {
    version: strToU8(chunkSamples ? "2" : "1"),
    metadata: strToU8(chunkSamples ? metadata : metadata.replaceAll("=", " = ")),
  };
  const size = (chunkSamples ?? count) * unitBytes;
  // Last chunk first: only the numbers give the order.
  for (let chunk = Math.ceil(samples.length / size); chunk >= 1; chunk--) {
    entries[chunkSamples ? `logic-1-${chunk}` : "logic-1"] = samples.subarray((chunk - 1) * size, chunk * size);
  }
  options.edit?.(entries);
  return zipSync(entries, { level: 1 });
}
