/** A sigrok `.sr` file: a zip archive with an INI file and the raw samples, in one entry or in numbered chunks. */
import type { Entry } from "yauzl";
import { InputError } from "../../../specs/input/input-error";
import { MEBIBYTE } from "../../../specs/input/text-file";
import { ALL_HIGH, maskOf, parseRate, wiredPins, type Capture, type Channel, type Wiring } from "./capture";
import { withArchive, type Archive } from "./zip-archive";

const MAX_UNIT_BYTES = 128;

export async function openSigrokSession(file: string): Promise<Capture> {
  const settings = await withArchive(file, (archive) => readMetadata(file, archive));
  const refuse = (key: string, cause: string): never => {
    const value = settings.get(key);
    throw new InputError(`${file}: metadata: ${key} ${value === undefined ? "is missing" : `"${value}" ${cause}`}`);
  };
  const stem = settings.get("capturefile");
  if (stem === undefined) throw new InputError(`${file}: the session has no logic channels`);
  const sampleRateHz = parseRate(settings.get("samplerate") ?? "") ?? refuse("samplerate", "is not a sample rate");
  const unitBytes = Number(settings.get("unitsize"));
  if (!(Number.isInteger(unitBytes) && unitBytes >= 1 && unitBytes <= MAX_UNIT_BYTES)) {
    refuse("unitsize", `is not from 1 to ${MAX_UNIT_BYTES}`);
  }
  const channels = [...settings].flatMap(([key, name]): Channel[] => {
    const bit = Number(/^probe(\d+)$/.exec(key)?.[1]) - 1;
    return bit >= 0 && bit < unitBytes * 8 ? [{ name, scope: [], signal: key, bit }] : [];
  });
  return {
    format: "sigrok",
    channels,
    sampleRateHz,
    simulated: false,
    scan: (wiring, onChange) =>
      withArchive(file, async (archive) => {
        const toUs = (sample: number): number => (sample * 1e6) / sampleRateHz;
        const samples = new SampleScanner(unitBytes, wiring, (sample, levels) => onChange(toUs(sample), levels));
        for (const entry of chunksOf(file, archive, stem)) {
          for await (const bytes of archive.read(entry)) samples.take(bytes);
        }
        return toUs(samples.count);
      }),
  };
}

/** The keys of the first device. */
async function readMetadata(file: string, archive: Archive): Promise<Map<string, string>> {
  const entry = archive.entries.get("metadata");
  if (!entry) throw new InputError(`${file}: this archive is not a sigrok session. Export the capture as .sr or VCD.`);
  if (entry.uncompressedSize > MEBIBYTE) throw new InputError(`${file}: metadata is over the limit of 1 MiB`);
  const chunks: Buffer[] = [];
  for await (const chunk of archive.read(entry)) chunks.push(chunk);
  const [, device = ""] = Buffer.concat(chunks)
    .toString()
    .split(/^\[device \d+\]/m);
  const pairs = device.split("\n").filter((line) => line.includes("="));
  return new Map(
    pairs.map((line) => {
      const [key, ...value] = line.split("=");
      return [key.trim(), value.join("=").trim().replaceAll("\\s", " ").replaceAll("\\\\", "\\")];
    }),
  );
}

function chunksOf(file: string, { entries }: Archive, stem: string): Entry[] {
  const whole = entries.get(stem);
  if (whole) return [whole];
  const count = [...entries.keys()].filter((name) => name.replace(/-\d+$/, "") === stem).length;
  return Array.from({ length: Math.max(1, count) }, (_, index) => {
    const entry = entries.get(`${stem}-${index + 1}`);
    if (!entry) throw new InputError(`${file}: the samples in ${stem}-${index + 1} are missing`);
    return entry;
  });
}

/** Finds the samples at which a wired channel changes. A sample may straddle two pieces of the stream. */
class SampleScanner {
  count = 0;
  private previous = -1;
  private rest: Buffer = Buffer.alloc(0);
  /** The bytes of a sample that hold wired channels, and for each a table from its value to the pins that are low. */
  private readonly offsets: number[];
  private readonly lowPins: Uint8Array;

  constructor(
    private readonly unitBytes: number,
    wiring: Wiring,
    private readonly onChange: (sample: number, levels: number) => void,
  ) {
    const wired = wiredPins(wiring);
    this.offsets = [...new Set(wired.map(([, { bit }]) => bit >> 3))];
    this.lowPins = new Uint8Array(256 * this.offsets.length);
    for (const [pin, { bit }] of wired) {
      const table = 256 * this.offsets.indexOf(bit >> 3);
      for (let value = 0; value < 256; value++)
        if (!((value >> (bit & 7)) & 1)) this.lowPins[table + value] |= maskOf(pin);
    }
  }

  take(piece: Buffer): void {
    const { unitBytes, offsets, lowPins } = this;
    const bytes = this.rest.length > 0 ? Buffer.concat([this.rest, piece]) : piece;
    const samples = Math.floor(bytes.length / unitBytes);
    const [firstOffset] = offsets;
    let { previous } = this;
    for (let sample = 0, at = 0; sample < samples; sample++, at += unitBytes) {
      let low = lowPins[bytes[at + firstOffset]];
      for (let table = 1; table < offsets.length; table++) low |= lowPins[256 * table + bytes[at + offsets[table]]];
      if (low !== previous) this.onChange(this.count + sample, ALL_HIGH & ~low);
      previous = low;
    }
    this.previous = previous;
    this.count += samples;
    this.rest = bytes.subarray(samples * unitBytes);
  }
}
