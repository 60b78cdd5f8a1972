import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { strFromU8, strToU8, zipSync } from "fflate";
import { analyseTrace } from "../rigs/trace/analyse";
import { wire, type ChannelChoices } from "../rigs/trace/capture/channels";
import { openCapture } from "../rigs/trace/capture/open-capture";
import { SpiDecoder } from "../rigs/trace/spi";
import { InputError } from "../specs/input/input-error";
import { start, tempFolder } from "./support/cli";
import { hex } from "./support/emulator-bus";
import { describeWith } from "./support/tools";
import { Bench, saved } from "./support/trace-bench";
import { BIT, changes, code, sigrokSession, sigrokVcd, type SessionOptions } from "./support/trace-files";

/** Each frame as its SI bytes, then its SO bytes. */
async function decode(file: string, choices: ChannelChoices = {}) {
  const capture = await openCapture(file);
  const frames: number[][][] = [];
  const ignore = () => {};
  const decoder = new SpiDecoder({
    ...{ resolutionUs: 0, soMoved: ignore, deselect: ignore, pin: ignore, interrupt: ignore },
    select: () => frames.push([[], []]),
    octet: ({ si, so }) => [si, so].forEach((byte, side) => frames[frames.length - 1][side].push(byte)),
  });
  const durationUs = await capture.scan(wire(file, capture, choices), (us, levels) => decoder.change(us, levels));
  decoder.stop(durationUs);
  return frames.map((sides) => sides.map((side) => hex(Uint8Array.from(side))));
}

function sample(mode: 0 | 3 = 0) {
  const bench = Object.assign(new Bench("at45db041d-h"), { mode });
  bench.frame("9F", { read: 4 });
  bench.frame("84 000000 A5 3C");
  bench.frame("D4 000000 00", { read: 2 });
  return bench;
}
const FRAMES = [
  ["9F 00 00 00 00", "FF 1F 24 00 00"],
  ["84 00 00 00 A5 3C", "FF FF FF FF FF FF"],
  ["D4 00 00 00 00 00 00", "FF FF FF FF FF A5 3C"],
];
const { edges, lines, chip } = sample();
const vcd = sigrokVcd(edges);
const session = (options: SessionOptions) => saved(sigrokSession(edges, options), "capture.sr");
const withMetadata = (from: RegExp, to: string) =>
  session({ chunkSamples: 500, edit: (it) => (it.metadata = strToU8(strFromU8(it.metadata).replace(from, to))) });

describe("sigrok sessions", () => {
  test.each<[string, SessionOptions]>([
    ["one entry, as old versions write", {}],
    ["more than nine chunks", { chunkSamples: 97 }],
    ["three-byte samples that straddle the stream's pieces", { unitBytes: 3, bits: [23, 0, 9, 16], rateHz: 4e8 }],
    ["64 channels", { unitBytes: 8, bits: [63, 31, 32, 40], chunkSamples: 500 }],
  ])("%s", async (_, options) => expect(await decode(session(options))).toEqual(FRAMES));

  test.each([
    ["33.333333 MHz", 33_333_333],
    ["7372.8 kHz", 7_372_800],
    ["1 GHz", 1e9],
    ["12345678", 12_345_678],
  ])("a rate of %s", async (rate, hz) => {
    expect((await openCapture(session({ rate }))).sampleRateHz).toBeCloseTo(hz, 3);
  });

  test("any rate from two samples a clock decodes alike, in both modes", () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 4_000_001, max: 50e6 }), fc.constantFrom(0, 3), async (rateHz, mode) => {
        const file = saved(sigrokSession(sample(mode).edges, { rateHz }));
        expect(await decode(file)).toEqual(FRAMES);
        expect((await analyseTrace(file, { part: chip.die.part })).verdict).toBe("passed");
      }),
      { seed: 1, numRuns: 25 },
    ));
});

describe("value change dumps", () => {
  const saleae = (names: string[]) =>
    "$date Mon Jan 06 10:00:00 2025 $end\r\n$version Saleae Logic $end\r\n$timescale 1ns $end\r\n$scope module top $end\r\n" +
    names.map((name, at) => `$var wire 1 ${code(at)} ${name} $end\r\n`).join("") +
    "$upscope $end\r\n$enddefinitions $end\r\n" +
    changes(edges, lines, 1000, (level, at) => level + code(at), "\r\n");

  const simulation =
    "$date\n\tMon Jan  6 2025\n$end\n$version\n\tIcarus Verilog\n$end\n$timescale\n\t1ps\n$end\n" +
    "$scope module tb $end\n$var reg 1 a0 clk $end\n$var reg 1 a1 reset $end\n$var integer 32 a2 i [31:0] $end\n" +
    "$var real 1 a3 vcc $end\n$var wire 1 b0 spi_sclk $end\n$var wire 4 b1 flash_io [3:0] $end\n" +
    "$var reg 1 b3 flash_cs_n $end\n$scope module dut $end\n$var wire 1 b0 sck $end\n$var wire 1 c0 csb $end\n" +
    "$upscope $end\n$upscope $end\n$enddefinitions $end\n$comment #5 1b0 $end\n" +
    "#0\n$dumpvars\n0a0\n0a1\nbx a2\nr3.3 a3\nxb0\nbz b1\nUb3\n$end\n" +
    changes(edges, lines, 1e6, (level, at, levels) => {
      const io = `b${levels & BIT.so ? "z" : "0"}${levels & BIT.si} b1`.replace("b0", "b");
      return [`${level}b0\n${level}a0`, io, io, `b${level} b3`][at];
    });

  test.each([
    ["sigrok and PulseView", vcd],
    ["sigrok-cli, with its note of the rate", `META samplerate: 1000000000\n${vcd}`],
    ["Saleae", saleae(["SPI - Clock", "SPI - MOSI", "SPI - MISO", "SPI - Enable"])],
    ["the datasheet's pin names", saleae(["SCK", "SI", "SO", "/CS"])],
    ["an HDL simulator", simulation],
    ["a byte-order mark", `\ufeff${vcd}`],
    ["UTF-16", Buffer.from(`\ufeff${vcd}`, "utf16le")],
    ["a file cut within its last time", `${vcd}#1`],
  ])("%s", async (_, contents) => expect(await decode(saved(contents))).toEqual(FRAMES));

  test("a simulation's own clock and reset are not taken for the chip's", async () => {
    const { capture, verdict } = await analyseTrace(saved(simulation), { part: chip.die.part });
    expect([verdict, capture.channels]).toEqual([
      "passed",
      { cs: "tb.flash_cs_n", sck: "tb.spi_sclk", si: "tb.flash_io[0]", so: "tb.flash_io[1]" },
    ]);
  });

  test("channels are chosen by name or by number", async () => {
    const file = saved(saleae(["Channel 4", "Channel 5", "Channel 6", "Channel 0"]));
    expect(await decode(file, { sck: "channel 4", si: "5", so: "Channel 6", cs: "0" })).toEqual(FRAMES);
    await expect(decode(file, { sck: "4" })).rejects.toThrow(/for CS, SI, SO. Give --cs NAME .* are: Channel 4, /);
    await expect(decode(file, { sck: "Chanel 4" })).rejects.toThrow(/Did you mean Channel 4\?/);
    await expect(decode(file, { sck: "4", si: "4", so: "6", cs: "0" })).rejects.toThrow(/--si and --sck both name/);
  });

  test("two chip selects are not guessed between", async () => {
    const file = saved(sigrokVcd(edges, [...lines, "wp"], { cs: "CS0", wp: "CS1" }));
    await expect(decode(file)).rejects.toThrow("CS could be CS0, CS1. Choose with --cs.");
    expect(await decode(file, { cs: "CS0" })).toEqual(FRAMES);
  });

  test("nothing learned before $dumpoff is held against the chip after $dumpon", async () => {
    const bench = sample();
    const holeNs = Math.round(bench.wait(1).clock.nowUs() * 1000);
    bench.wait(1).frame("D4 000000 00", { answer: "12 34" });
    const text = sigrokVcd(bench.edges);
    const holed = text.replace(`#${holeNs}\n`, `#${holeNs} $dumpoff x! x# $end #${holeNs + 1} $dumpon 0! 1# $end\n`);
    const verdictOf = async (it: string) => (await analyseTrace(saved(it), { part: chip.die.part })).verdict;
    expect([await verdictOf(text), await verdictOf(holed)]).toEqual(["failed", "passed"]);
  });
});

describe("bad input", () => {
  const stored = Buffer.from(sigrokSession(edges));
  const flipped = Buffer.from(stored).fill(
    0,
    stored.lastIndexOf("PK\x01\x02") + 16,
    stored.lastIndexOf("PK\x01\x02") + 20,
  );

  test.each([
    [() => join(tempFolder(), "absent.sr"), /no such file/],
    [() => tempFolder(), /a folder, not a file/],
    [() => saved(""), /is empty/],
    [() => saved("Time [s],Channel 0\n0.0,1\n"), /neither a sigrok .sr nor a VCD/],
    [() => saved(zipSync({ "meta.json": strToU8("{}") })), /not a sigrok session/],
    [() => saved(stored.subarray(0, 300)), /damaged or cut short/],
    [() => saved(flipped), /logic-1: wrong checksum/],
    [() => session({ chunkSamples: 200, edit: (it) => delete it["logic-1-2"] }), /logic-1-2 are missing/],
    [() => withMetadata(/samplerate.*/, ""), /samplerate is missing/],
    [() => withMetadata(/unitsize=1/, "unitsize=0"), /unitsize "0" is not from 1/],
    [() => saved(vcd.replace("$timescale 1 ns $end", "")), /\$timescale is missing/],
    [() => saved(vcd.replace("1 ns", "1 parsec")), /line 6: "1 parsec" is not a timescale/],
    [() => saved(vcd.replace("#5000", "#5000\n#7")), /line 16: #7 is earlier than #5000/],
    [() => saved(vcd.replace("#5000", "#5000\n?!")), /line 16: "\?!" is neither a time nor a value/],
    [() => saved("$scope module a $end\n".repeat(101)), /line 101: scopes nest deeper/],
    [() => saved("x".repeat(2 << 20)), /longer than the limit/],
  ])("is refused with its cause: %#", async (file, cause) => {
    await expect(decode(file())).rejects.toMatchObject({ name: "InputError", message: expect.stringMatching(cause) });
  });

  test("a damaged file is read or refused, and never crashes the replay", () =>
    fc.assert(
      fc.asyncProperty(fc.constantFrom(stored, Buffer.from(vcd)), fc.nat(), fc.nat(255), async (whole, at, byte) => {
        const file = saved(Buffer.from(whole).fill(byte, at % whole.length, (at % whole.length) + 1));
        const result = await analyseTrace(file, { part: chip.die.part }).catch((error) => error);
        if (!(result instanceof InputError)) expect(result).toHaveProperty("verdict");
      }),
      { seed: 1, numRuns: 150 },
    ));
});

describeWith("sigrok-cli")("against sigrok-cli", () => {
  const sigrok = async (...args: string[]) => (await start("sigrok-cli", args).finished).stdout;

  test.each([
    [0, 4_700_000],
    [3, 4_700_000],
    [0, 24e6],
    [3, 33_333_333],
  ] as const)(
    "random frames in mode %d at %d Hz decode alike, also once it has saved them again",
    async (mode, rateHz) => {
      const bench = Object.assign(new Bench("at45db041d-h"), { mode });
      for (const data of fc.sample(fc.uint8Array({ minLength: 1, maxLength: 20 }), { seed: rateHz, numRuns: 30 })) {
        bench.frame(hex(data), { answer: hex(data.toReversed()) });
      }
      const file = saved(
        sigrokSession(bench.edges, { rateHz, unitBytes: 2, bits: [9, 1, 2, 12], chunkSamples: 999 }),
        "a.sr",
      );
      const decoder = `spi:clk=CLK:mosi=MOSI:miso=MISO:cs=CS#:cpol=${mode & 1}:cpha=${mode & 1}`;
      const side = async (row: string) =>
        (await sigrok("-i", file, "-P", decoder, "-A", `spi=${row}-transfer`))
          .trim()
          .replaceAll("spi-1: ", "")
          .split("\n");
      const [si, so] = [await side("mosi"), await side("miso")];
      const theirs = si.map((bytes, at) => [bytes, so[at]]);
      expect(theirs).toHaveLength(30);
      expect(await decode(file)).toEqual(theirs);

      const rewritten = join(tempFolder(), "rewritten.sr");
      await sigrok("-i", file, "-o", rewritten);
      expect(readFileSync(rewritten).equals(readFileSync(file))).toBe(false);
      expect(await decode(rewritten)).toEqual(theirs);
    },
  );

  test("its VCD export gives the same frames and the sample rate", async () => {
    const file = saved(await sigrok("-i", session({ rateHz: 24e6, chunkSamples: 999, edit: fourProbes }), "-O", "vcd"));
    expect([await decode(file), (await openCapture(file)).sampleRateHz]).toEqual([FRAMES, 24e6]);
  });
});

function fourProbes(entries: Record<string, Uint8Array>) {
  entries.metadata = strToU8(strFromU8(entries.metadata).replace("total probes=8", "total probes=4"));
}
