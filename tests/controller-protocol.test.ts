import fc from "fast-check";
import { inverted, joined } from "../rigs/bytes";
import { checksum, encodeFrame, FrameDecoder, type Frame } from "../rigs/controller/framing";
import { findStretches } from "../rigs/controller/patterns";
import { Random } from "../rigs/random";
import { hexBytes, parseHex } from "../specs/notation";
import { describeFirmware, simulate, type BenchOptions } from "./support/controller";

const seeded = { seed: 45, numRuns: 200 };
const frames = fc.record({
  type: fc.nat(255),
  sequence: fc.nat(0xffff),
  body: fc.array(fc.oneof(fc.nat(255), fc.constantFrom(0xc0, 0xdb, 0xdc, 0xdd))).map((bytes) => Uint8Array.from(bytes)),
});

describe("Framing", () => {
  test("the CRC has the check value of CRC-32/ISO-HDLC", () => {
    expect(checksum(Buffer.from("123456789"))).toBe(0xcbf43926);
  });

  test("END and ESC are escaped as in RFC 1055", () => {
    const line = encodeFrame({ type: 2, sequence: 0xdbc0, body: new Uint8Array(0) });
    expect(hexBytes(line)).toMatch(/^C0 02 DB DC DB DD .* C0 C0$/);
  });

  test("frames survive any split of the stream", () => {
    const property = fc.property(fc.array(frames), fc.nat(), (sent, cut) => {
      const line = joined(sent.map(encodeFrame));
      const decoder = new FrameDecoder();
      const at = cut % (line.length + 1);
      expect([...decoder.push(line.subarray(0, at)), ...decoder.push(line.subarray(at))]).toEqual(sent);
    });
    fc.assert(property, seeded);
  });

  test("a changed or lost byte never yields another frame, and never goes unnoticed", () => {
    const property = fc.property(frames, fc.nat(), fc.nat(255), (sent, place, flips) => {
      const line = [...encodeFrame(sent)];
      const at = place % line.length;
      line.splice(at, 1, ...(flips ? [line[at] ^ flips] : []));
      const found = new FrameDecoder().push(Uint8Array.from(line));
      expect(found).not.toEqual([]);
      for (const frame of found) if (frame !== "damaged") expect(frame).toEqual(sent);
    });
    fc.assert(property, seeded);
  });
});

describe("Patterns", () => {
  test("Marsaglia's xorshift32 is recognised from its published seed", () => {
    const words = Uint32Array.of(2463534242, 723471715, 2497366906, 2064144800);
    expect(findStretches(new Uint8Array(words.buffer))).toMatchObject([{ pattern: 1 }]);
  });

  test("stretches cover the data exactly", () => {
    const stream = fc.tuple(fc.nat(), fc.nat(80)).map(([seed, length]) => new Random(seed).bytes(length));
    const constant = fc.tuple(fc.nat(255), fc.nat(80)).map(([byte, length]) => new Uint8Array(length).fill(byte));
    const data = fc.array(fc.oneof(stream, stream.map(inverted), constant, fc.uint8Array())).map(joined);
    const property = fc.property(data, (sent) => {
      expect([...joined(findStretches(sent).map(({ bytes }) => bytes))]).toEqual([...sent]);
    });
    fc.assert(property, seeded);
  });
});

/** The firmware, spoken to byte by byte as the manual describes. */
function board(options?: BenchOptions) {
  const simulator = simulate(options);
  const [chip] = simulator.chips;
  const decoder = new FrameDecoder();
  const put = (line: Iterable<number>) => {
    simulator.write([...line]);
    while (!simulator.work(1e4));
    return decoder.push(Uint8Array.from(simulator.read())) as Frame[];
  };
  const line = (type: number, sequence: number, body = "") => encodeFrame({ type, sequence, body: parseHex(body) });
  const ask = (type: number, sequence: number, body = "") => put(line(type, sequence, body))[0];
  simulator.pass(1000);
  return { simulator, chip, put, line, ask, select: jest.spyOn(chip, "select") };
}

const [HELLO, RUN, QUERY] = [1, 2, 3];
const BLOCK_ERASE = "01 00 00 00  02  04 04 00 50 00 00 00  03";

describeFirmware("The firmware", () => {
  test("answers the manual's example", () => {
    const { put } = board();
    const [info] = put(parseHex("C0 01 00 00 25 B3 83 FE C0 C0"));
    expect(hexBytes(info.body)).toBe("01 01 00 00 03 04 3F 04 00 12 7A 00 80 02 20 03");
    const [result] = put(parseHex("C0 02 01 00 01 00 00 00 02 04 01 00 9F 06 03 00 03 6D 41 CF EE C0 C0"));
    expect(hexBytes(result.body)).toMatch(/^00 05 00( ..){8} 00 1F 24 00( ..){8}$/);
  });

  test("no flipped bit and no lost byte lets a request reach the chip", () => {
    const { ask, put, line, select } = board();
    ask(HELLO, 0);
    const good = [...line(RUN, 1, "01 00 00 00  02  04 04 00 3D 2A 7F A9  03")];
    for (let at = 1; at < good.length - 2; at++) {
      const flipped = Array.from({ length: 8 }, (_, bit) => good.with(at, good[at] ^ (1 << bit)));
      for (const bad of [...flipped, good.toSpliced(at, 1)]) {
        expect(new Set(put(bad).map(({ type }) => type))).toEqual(new Set([0x84]));
      }
    }
    expect(select).not.toHaveBeenCalled();
    put(good);
    expect(select).toHaveBeenCalledTimes(1);
  });

  test("a frame longer than its buffer is damaged, and the next is heard", () => {
    const { ask } = board();
    ask(HELLO, 0);
    expect(ask(RUN, 1, "0E".repeat(641)).type).toBe(0x84);
    expect(ask(RUN, 1, "0E").type).toBe(0x82);
  });

  test("a repeated request runs once, and gets the same answer", () => {
    const { ask, select } = board();
    ask(HELLO, 0xffff);
    expect(ask(QUERY, 0, "07")).toEqual({ type: 0x83, sequence: 0, body: Uint8Array.of(7) });
    const first = ask(RUN, 0, BLOCK_ERASE);
    expect([ask(RUN, 0, BLOCK_ERASE), ask(QUERY, 0, "08")]).toEqual([first, first]);
    expect(select).toHaveBeenCalledTimes(1);
  });

  test("a request before any greeting, or out of sequence, is refused", () => {
    const { ask, select } = board();
    expect(ask(RUN, 1, BLOCK_ERASE).type).toBe(0x85);
    ask(HELLO, 10);
    expect([9, 10, 12].map((sequence) => ask(RUN, sequence, BLOCK_ERASE).type)).toEqual([0x85, 0x85, 0x85]);
    expect(select).not.toHaveBeenCalled();
  });

  test.each([
    ["an unknown operation", "10"],
    ["a send that runs past the end", "02 04 05 00 D7"],
    ["a send of 65535 bytes", "02 04 FF FF"],
    ["missing arguments", "0C 01"],
    ["a socket that it lacks", "01 04 00 00"],
    ["a read longer than a chunk", "02 06 01 01 03"],
  ])("a request that ends in %s does nothing at all", (_, tail) => {
    const { ask, select } = board();
    ask(HELLO, 0);
    expect(hexBytes(ask(RUN, 1, `${BLOCK_ERASE} ${tail}`).body)).toBe("03 00 00");
    expect(select).not.toHaveBeenCalled();
  });

  test("when the host goes silent in a frame, the chip is deselected, and the frame's rest is never sent", () => {
    const { ask, simulator, chip, select } = board({ part: "at45db322f-b" });
    ask(HELLO, 0);
    ask(RUN, 1, "01 00 00 00  02  04 06 00 82 00 00 00 11 22");
    simulator.pass(4.9e6);
    expect(simulator.bench.selected).toBe(chip);
    simulator.pass(0.2e6);
    expect(simulator.bench.selected).toBeUndefined();
    expect(hexBytes(ask(RUN, 2, "04 04 00 C7 94 80 9A  03").body)).toBe("04 00 00");
    simulator.pass(0.1e6);
    expect(select).toHaveBeenCalledTimes(1);
    expect(hexBytes(chip.image().subarray(0, 2))).toBe("FF FF");
  });

  test("an erase runs to its end through the host's silence and a reset of the board", () => {
    const { ask, simulator, chip } = board({ part: "at45db322f-b", image: "random" });
    ask(HELLO, 0);
    ask(RUN, 1, "01 00 00 00  02  04 04 00 7C 00 00 00  03  02  04 01 00 D7");
    simulator.pass(6e6);
    expect(simulator.bench.selected).toBeUndefined();
    simulator.reset(0.5e6);
    simulator.pass(0.6e6);
    ask(HELLO, 0);
    ask(RUN, 1, "0F");
    expect(chip.die.sequencer.running).toBeDefined();
    simulator.pass(1.1e6);
    expect(new Set(chip.image().subarray(0, 8 * 264))).toEqual(new Set([0xff]));
  });
});
