/** Runs `at45 trace` on 100 million samples of a bus that is never idle, and reports its time and peak memory. */
import { spawnSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { strToU8, zipSync } from "fflate";
import { Emulator } from "../../rigs/emulator";
import { Random } from "../../rigs/random";

const SAMPLES = 100e6;
const TARGET_MB = 500;
const PART = "at45db321d";
const CHUNK_SAMPLES = 4 << 20;
/** At 10 MHz, with four samples to a clock. */
const SAMPLE_US = 0.1;
const [SCK, SI, SO, CS] = [1, 2, 4, 8];
const NAMES = ["CLK", "MOSI", "MISO", "CS"];

/** A host that programs one page after another, polls without a pause, and reads each page back. */
function record(): Uint8Array {
  const samples = new Uint8Array(SAMPLES).fill(CS);
  const random = new Random(1);
  let at = 4;
  const chip = new Emulator({ part: PART, clock: { nowUs: () => at * SAMPLE_US } });
  const frame = (sent: Uint8Array): Uint8Array => {
    chip.select();
    const received = sent.map((byte) => {
      const [answer] = chip.exchange([byte]);
      for (let bit = 7; bit >= 0; bit--, at += 4) {
        const data = ((byte >> bit) & 1) * SI + ((answer >> bit) & 1) * SO;
        samples[at] = samples[at + 1] = data;
        samples[at + 2] = samples[at + 3] = data | SCK;
      }
      return answer;
    });
    samples[at++] = 0;
    chip.deselect();
    at += 4;
    return received;
  };
  for (let page = 0; at < SAMPLES; page++) {
    const address = [page >> 6, page << 2, 0];
    frame(Uint8Array.of(0x82, ...address, ...random.bytes(528)));
    while (frame(Uint8Array.of(0xd7, 0))[1] < 0x80);
    frame(Uint8Array.of(0x0b, ...address, ...new Uint8Array(529)));
  }
  return samples;
}

function writeSession(file: string, samples: Uint8Array): void {
  const probes = NAMES.map((name, index) => `probe${index + 1}=${name}\n`).join("");
  const metadata = `[device 1]\ncapturefile=logic-1\ntotal probes=4\nsamplerate=10 MHz\n${probes}unitsize=1\n`;
  const entries: Record<string, Uint8Array> = { version: strToU8("2"), metadata: strToU8(metadata) };
  for (let chunk = 0; chunk * CHUNK_SAMPLES < SAMPLES; chunk++) {
    entries[`logic-1-${chunk + 1}`] = samples.subarray(chunk * CHUNK_SAMPLES, (chunk + 1) * CHUNK_SAMPLES);
  }
  writeFileSync(file, zipSync(entries, { level: 1 }));
}

function writeVcd(file: string, samples: Uint8Array): void {
  const variables = NAMES.map((name, index) => `$var wire 1 ${"abcd"[index]} ${name} $end\n`).join("");
  let text = `$timescale 100 ns $end\n${variables}$enddefinitions $end\n`;
  for (let at = 0; at < SAMPLES; at++) {
    const changed = at === 0 ? 0xf : samples[at] ^ samples[at - 1];
    if (changed) text += `\n#${at}`;
    for (let bit = 0; bit < 4; bit++) if ((changed >> bit) & 1) text += ` ${(samples[at] >> bit) & 1}${"abcd"[bit]}`;
    if (text.length < 1 << 16 && at < SAMPLES - 1) continue;
    appendFileSync(file, text);
    text = "";
  }
}

const folder = mkdtempSync(join(tmpdir(), "at45-bench-"));
try {
  const reporter = join(folder, "peak.js");
  // The kernel's own peak would count this process too, from before the child replaced it.
  writeFileSync(
    reporter,
    `let peak = 0; const look = () => (peak = Math.max(peak, process.memoryUsage.rss()));
     setInterval(look, 10).unref(); process.on("exit", () => console.error(look()));`,
  );
  const samples = record();
  for (const [name, write] of [["capture.sr", writeSession] as const, ["capture.vcd", writeVcd] as const]) {
    const file = join(folder, name);
    write(file, samples);
    const started = performance.now();
    const command = ["--require", reporter, join(__dirname, "../../cli/main.js"), "trace", file, "--part", PART];
    const { status, stdout, stderr } = spawnSync(process.execPath, command, { encoding: "utf8" });
    const seconds = (performance.now() - started) / 1000;
    if (status !== 0) throw new Error(`at45 trace gave exit code ${status}:\n${stdout}${stderr}`);
    console.log(
      `at45 trace, 100 million samples in ${name} (${(statSync(file).size / 1e6).toFixed(0)} MB): ` +
        `${seconds.toFixed(1)} s, peak ${(Number(stderr) / 1e6).toFixed(0)} MB (target ${TARGET_MB})\n` +
        `  ${stdout.trim().split("\n").at(-1)}`,
    );
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
