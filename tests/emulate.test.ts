import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import type { ByteLink } from "../rigs/link/byte-link";
import { hostNowUs } from "../rigs/link/host-time";
import { openLink } from "../rigs/link/open-link";
import { firmwareNamed } from "../rigs/serprog/server/firmware";
import { hexBytes, parseHex } from "../specs/notation";
import { at45, startAt45, tempFolder } from "./support/cli";
import { emulatedBench, startEmulate } from "./support/serprog";
import { describeWith, ptyPair } from "./support/tools";

const connectTo = (link: string) => openLink(link.slice("serprog:".length), 115_200);

async function expectReply(link: ByteLink, request: string, reply: string) {
  link.write(parseHex(request));
  expect(hexBytes((await link.read(parseHex(reply).length, 10_000)) ?? [])).toBe(reply);
}

const READ_ID = "13 010000 040000 9F";

describe("the emulated programmer", () => {
  test.each([
    ["00", "06"],
    ["01", "06 01 00"],
    ["02", `06 3F 01 3F${" 00".repeat(29)}`],
    ["03", "06 61 74 34 35 2D 65 6D 75 6C 61 74 6F 72 00 00 00"],
    ["05", "06 08"],
    ["10", "15 06"],
    ["12 08 12 01", "06 15"],
    ["14 40420F00 14 00000000", "06 40 42 0F 00 15"],
    [READ_ID, "06 1F 24 00 00"],
    ["13 010000 010001 9F", "15"],
    ["13 FFFFFF 000000", "15"],
    ["7F 00", "15 06"],
  ])("answers %s with %s", async (request, reply) => {
    await expectReply(await connectTo((await emulatedBench()).link), request, reply);
  });

  test("as stm32-vserprog, ignores a command that it lacks", async () => {
    const { link } = await emulatedBench({ firmware: firmwareNamed("stm32-vserprog") });
    await expectReply(await connectTo(link), "7F 01", "06 01 00");
  });

  test("loses a command that overruns its buffer", async () => {
    const { link, mistakes } = await emulatedBench({ firmware: { ...firmwareNamed("pico-fork"), bufferBytes: 9 } });
    await expectReply(await connectTo(link), `${READ_ID} ${READ_ID} 01`, "06 1F 24 00 00 06 01 00");
    expect(mistakes).toEqual([expect.stringContaining("overran")]);
  });

  test("holds a reply for its bus time", async () => {
    const link = await connectTo((await emulatedBench()).link);
    const sentUs = hostNowUs();
    await expectReply(link, `14 E8030000 ${READ_ID}`, "06 E8 03 00 00 06 1F 24 00 00");
    expect(link.arrivedUs - sentUs).toBeGreaterThanOrEqual(40_000);
  });

  test("keeps the chip for the next host, who waits its turn, but not half a frame", async () => {
    const { link } = await emulatedBench();
    const [first, second] = [await connectTo(link), await connectTo(link)];
    second.write(parseHex("13 040000 020000 D1000000"));
    await expectReply(first, "13 060000 000000 84000000 CAFE", "06");
    first.write(parseHex("13 060000 000000 84000000 11"));
    await first.close();
    await expectReply(second, "", "06 CA FE");
  });
});

describe("at45 emulate", () => {
  test("starts the chip as told, and names the host's mistakes", async () => {
    const image = join(tempFolder(), "image.bin");
    writeFileSync(image, Buffer.alloc(524_288, 0x5a));
    const emulate = await startEmulate("--part", "AT45DB041D", "--page-size", "256", "--image", image);
    const link = await connectTo(emulate.link);

    await expectReply(link, "13 040000 020000 0307FFFF", "06 5A 5A");
    await expectReply(link, "13 040000 000000 7C000000 13 040000 000000 81000000", "06 06");

    await emulate.printed(/host: Page Erase \(81h\) came while Sector Erase \(7Ch\) was running/);
    emulate.child.kill("SIGINT");
    expect((await emulate.finished).code).toBe(0);
  });

  test.concurrent.each([
    ["", "--listen HOST:PORT or --serial PATH"],
    ["--listen 0 --serial x", "cannot be used with"],
    ["--listen nowhere", "is not HOST:PORT"],
    ["--listen 0 --page-size 512", "use 264 or 256"],
    ["--listen 0 --image package.json", "holds 540672"],
    ["--listen 0 --firmware pico-frok", "Did you mean pico-fork?"],
    ["--listen 0 --fault no-such-fault", 'Unknown fault "no-such-fault"'],
    ["--listen 0 --seed 1.5", "whole number"],
  ])("refuses %j", async (flags, message) => {
    const { code, stderr } = await at45("emulate", "--part", "at45db041d", ...flags.split(" ").filter(Boolean));
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  });

  test("refuses a port that is in use", async () => {
    const { server } = await emulatedBench();
    const { code, stderr } = await at45("emulate", "--part", "at45db041d", "--listen", server.address);
    expect([code, stderr]).toEqual([2, expect.stringContaining("the port is in use")]);
  });

  describeWith("socat")("on a serial port", () => {
    test("drops half a frame after a silence, and ends when the port goes", async () => {
      const { near, far, socat } = await ptyPair();
      const emulate = startAt45("emulate", "--part", "at45db041d", "--serial", far);
      await emulate.printed(/listening on/);
      const link = await openLink(near, 115_200);

      await expectReply(link, "00 13 FF0000 000000 82", "06");
      await setTimeout(1200);
      await expectReply(link, READ_ID, "06 1F 24 00 00");

      await link.close();
      socat.child.kill();
      expect(await emulate.finished).toMatchObject({ code: 3, stderr: expect.stringContaining("Lost") });
    });
  });
});
