import fc from "fast-check";
import { openRigs } from "../rigs/open/open-rig";
import { Random } from "../rigs/random";
import { RigError } from "../rigs/rig";
import { loadRigConfig } from "../rigs/rig-file";
import { littleEndian, numberIn, spiRequest } from "../rigs/serprog/protocol";
import { firmwareNamed, PLAIN_FIRMWARE } from "../rigs/serprog/server/firmware";
import { InputError } from "../specs/input/input-error";
import { hexBytes, parseHex } from "../specs/notation";
import { badLink, emulatedBench, fakeDevice, openRig, type Troubles } from "./support/serprog";
import { read, send, untilReady } from "./support/serprog-steps";
import { describeWith } from "./support/tools";

const READ_ID = read("9F", 4);
const ID_041D = "1F 24 00 00";
const page = new Random(3).bytes(264);

/** Programs and reads back page 1 in pieces, as a programmer with short transfers has to. */
const PAGE_ROUND_TRIP = [
  ...[1, 2, 3, 4, 5, 6].map(() => send("87 00 00 00", page.subarray(0, 250))),
  send("84 00 00 00", page.subarray(0, 200)),
  send("84 00 00 C8", page.subarray(200)),
  send("83 00 02 00"),
  untilReady(14_000),
  read("03 00 02 00", 256),
  read("03 00 03 00", 8),
];

async function expectPageRoundTrip(link: string) {
  const rig = await openRig(link);
  const results = await rig.run(PAGE_ROUND_TRIP);
  expect(hexBytes(results.slice(-2).flatMap(({ data }) => [...data]))).toBe(hexBytes(page));
  return rig;
}

test("an SPI operation is 13h, two little-endian lengths and the data", () => {
  expect(hexBytes(spiRequest(parseHex("03 00 02 00"), 0x010208))).toBe("13 04 00 00 08 02 01 03 00 02 00");
  const roundTrip = (value: number) => numberIn(Uint8Array.from(littleEndian(value, 4))) === value;
  fc.assert(fc.property(fc.nat(2 ** 32 - 1), roundTrip), { seed: 1 });
});

test.concurrent.each([
  ["pico-serprog", 256, 65_536, 7_812_500],
  ["pico-fork", 256, 256, 7_812_500],
  ["stm32-vserprog", 4096, 65_536, 4_500_000],
  ["frser-duino", 4096, 65_536, 8_000_000],
  ["esp32-serprog", 2047, 2047, 8_000_000],
])("works within the limits of %s", async (name, longestSend, longestReceive, maxClockHz) => {
  const { link, mistakes } = await emulatedBench({ firmware: firmwareNamed(name) });
  const rig = await expectPageRoundTrip(link);
  expect(rig.capabilities).toMatchObject({ longestSend, longestReceive, maxClockHz, modes: [0], checkedLink: false });
  expect(mistakes).toEqual([]);
});

test.concurrent("works with a programmer that has only the commands that it must have", async () => {
  const lacks = [0x03, 0x04, 0x05, 0x08, 0x11, 0x12, 0x14, 0x15];
  const firmware = { ...PLAIN_FIRMWARE, lacks, silentWhenLacking: true, bufferBytes: 16 };
  const { link, mistakes } = await emulatedBench({ firmware });
  const rig = await expectPageRoundTrip(link);
  expect(rig.identity.emulated).toBe(false);
  expect((await rig.run([READ_ID]))[0].clockHz).toBeUndefined();
  expect(mistakes).toEqual([]);
});

test.concurrent("a limit of 0 means the longest length that can be written", async () => {
  const { link } = await emulatedBench({ firmware: { ...PLAIN_FIRMWARE, longestReceive: 1 << 24 } });
  const rig = await openRig(link);
  expect(rig.capabilities.longestReceive).toBe(16_777_215);
  expect(rig.identity).toMatchObject({ kind: "serprog", emulated: true });
});

test.concurrent("the rig file's top clock replaces the default, and a step's own limit still holds", async () => {
  const rig = await openRig((await emulatedBench()).link, 30e6);
  const results = await rig.run([50e6, 20e6].map((clockHz) => ({ ...READ_ID, clockHz })));
  expect(results.map(({ clockHz }) => clockHz)).toEqual([30e6, 20e6]);
});

test.concurrent("a batch without waits goes out in one piece", async () => {
  const troubles: Troubles = {};
  const rig = await openRig(await badLink((await emulatedBench()).server.address, troubles));
  const chunks: number[] = [];
  troubles.toProgrammer = (bytes) => (chunks.push(bytes.length), bytes);
  await rig.run(Array(100).fill(READ_ID));
  expect(chunks).toEqual([800 + 5]);
});

test.concurrent("a slow, jittery and fragmenting link changes no data", async () => {
  const { server, mistakes } = await emulatedBench();
  await expectPageRoundTrip(await badLink(server.address, { jitterMs: 8, fragmentBytes: 5 }));
  expect(mistakes).toEqual([]);
});

describeWith("socat")("over a serial port", () => {
  test.concurrent("a page is programmed and read back", async () => {
    await expectPageRoundTrip((await emulatedBench({ serial: true })).link);
  });

  test.concurrent("a pulled cable is a rig error", async () => {
    const { link, pty } = await emulatedBench({ serial: true });
    const rig = await openRig(link);
    pty!.socat.child.kill();
    await pty!.socat.finished;
    await expect(rig.run([READ_ID])).rejects.toThrow(/Check (the|its) cable/);
    await expect(rig.recover!()).rejects.toThrow("There is no serial port");
  });
});

describe("recovery", () => {
  /** Lets `tamper` at the next chunk only, runs `steps` into it, and recovers. */
  async function afterTrouble(direction: "toHost" | "toProgrammer", tamper: Troubles["toHost"], steps = [READ_ID]) {
    const bench = await emulatedBench({ timing: "instant" });
    const troubles: Troubles = {};
    const rig = await openRig(await badLink(bench.server.address, troubles));
    await rig.run([READ_ID]);
    troubles[direction] = (...chunk) => ((troubles[direction] = undefined), tamper!(...chunk));
    await expect(rig.run(steps)).rejects.toThrow(RigError);
    await expect(rig.run([send("81 00 00 00")])).rejects.toThrow(RigError);
    await rig.recover!();
    expect(hexBytes((await rig.run([READ_ID]))[0].data)).toBe(ID_041D);
    return bench;
  }

  test.concurrent("from a lost reply byte", () => afterTrouble("toHost", (bytes) => bytes.subarray(0, -1)).then());
  test.concurrent("from a damaged ACK", () => afterTrouble("toHost", (bytes) => bytes.fill(0x07, 0, 1)).then());

  test.concurrent("from a connection cut mid-frame, which never reaches the chip", async () => {
    const cutShort: Troubles["toHost"] = (bytes, cut) => (cut(), bytes.subarray(0, 100));
    const { chip } = await afterTrouble("toProgrammer", cutShort, [send("82 00 00 00", page)]);
    expect(chip.image()[0]).toBe(0xff);
  });

  test.concurrent("from half a frame, which is finished with zeros and never with 10h", async () => {
    const { chip } = await afterTrouble("toProgrammer", (bytes) => bytes.subarray(0, 13), [send("82 00 00 00", page)]);
    expect(hexBytes(chip.image().subarray(0, 264))).toBe(
      hexBytes(new Uint8Array(264).map((_, at) => (at < 2 ? page[at] : 0))),
    );
  });
});

describe("what is not a usable programmer", () => {
  test.concurrent.each([
    ["a silent device", () => {}],
    ["a loop-back plug", (socket: any) => socket.pipe(socket)],
    [
      "a GPS receiver",
      (socket: any) => {
        const talking = setInterval(() => socket.write("$GPGGA,,,,,,0,,,,,,,,*66\r\n"), 5);
        socket.resume().on("close", () => clearInterval(talking));
      },
    ],
  ])("%s is given up on, with advice", async (_, serve) => {
    await expect(openRig(await fakeDevice(serve))).rejects.toThrow(/does not answer as a serprog programmer.*baud/);
  });

  test.concurrent("one without SPI", async () => {
    const { link } = await emulatedBench({ firmware: { ...PLAIN_FIRMWARE, lacks: [0x13] } });
    await expect(openRig(link)).rejects.toThrow("has no SPI bus");
  });

  test.concurrent("one that cannot keep to the rig file's clock", async () => {
    const { link } = await emulatedBench({ firmware: firmwareNamed("frser-duino") });
    await expect(openRig(link, 50_000)).rejects.toThrow("cannot clock slower than 125 kHz");
  });

  test.concurrent("the in-process emulator", () => expect(openRigs({ link: "emulator" })).rejects.toThrow(InputError));
});

test("the example rig file is valid", () => {
  expect(loadRigConfig("rigs/serprog.example.json")).toMatchObject({ link: "serprog:/dev/ttyACM0", vcc: 3.3 });
});
