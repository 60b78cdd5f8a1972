import { filled } from "../../rigs/bytes";
import type { BufferNumber } from "../../specs/command";
import type { Bench, Topic } from "../harness/case";
import { expectBytes } from "../harness/mismatch";
import { expectBuffer } from "../trials/buffers";
import { addressBits, basicUse, dontCareBits, keepsBuffers, wrapsAround } from "../trials/common-checks";

/** March C−: each element reads one value and writes the other, byte by byte, upwards or downwards. */
const MARCH = [
  { up: true, from: 0x00 },
  { up: true, from: 0xff },
  { up: false, from: 0x00 },
  { up: false, from: 0xff },
];

async function march(bench: Bench, buffer: BufferNumber): Promise<void> {
  const { chip } = bench;
  const { pageSize } = chip.geometry;
  const [read, write] = [chip.part.command("buffer-read", buffer), chip.part.command("buffer-write", buffer)];
  await chip.loadBuffer(buffer, filled(pageSize, 0x00));
  for (const { up, from } of MARCH) {
    const bytes = Array.from({ length: pageSize }, (_, at) => (up ? at : pageSize - 1 - at));
    const data = Uint8Array.of(~from);
    const seen = await chip.receive(
      bytes.flatMap((byte) => [chip.frames.of(read, { byte, receive: 1 }), chip.frames.of(write, { byte, data })]),
    );
    const complaint = `Buffer ${buffer} failed a march ${up ? "upwards" : "downwards"}`;
    expectBytes(up ? seen : seen.toReversed(), filled(pageSize, from), complaint);
  }
  await expectBuffer(bench, buffer, filled(pageSize, 0x00), `Buffer ${buffer} was not clear at the end of a march`);
}

export const buffer: Topic = (subject) => {
  const { check, part, geometry } = subject;
  for (const command of part.all("buffer-write")) {
    const { tag } = command;
    check(`buffer/write/${tag}`, basicUse(command));
    check(`buffer/address-bits/${tag}`, addressBits(subject, command));
    check(`buffer/dont-care/${tag}`, dontCareBits(command));
    check(`buffer/wraps/${tag}`, wrapsAround(command, "rule/buffer-write-wraps"));
    if (part.buffers.length > 1) check(`buffer/keeps-other/${tag}`, keepsBuffers(command));
  }

  for (const number of part.buffers) {
    const uses = [part.command("buffer-write", number), part.command("buffer-read", number)];
    check(`buffer/both-states/${number}`, {
      title: `Every bit of buffer ${number} stores both states`,
      uses,
      covers: ["rule/cells-hold-data"],
      async run(bench) {
        for (const value of [0x55, 0xaa, 0x00, 0xff]) {
          const data = filled(geometry.pageSize, value);
          await bench.chip.loadBuffer(number, data);
          await expectBuffer(bench, number, data, `Buffer ${number} does not hold what was written`);
        }
      },
    });

    check(`buffer/march/${number}`, {
      title: `Buffer ${number} passes a March C− test`,
      uses,
      covers: ["rule/cells-hold-data"],
      profile: "full",
      run: (bench) => march(bench, number),
    });
  }
};
