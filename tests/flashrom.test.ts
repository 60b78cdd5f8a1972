import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { filled, sameBytes } from "../rigs/bytes";
import { Random } from "../rigs/random";
import { start, startAt45, tempFolder } from "./support/cli";
import { startEmulate } from "./support/serprog";
import { describeWith, findTool, ptyPair } from "./support/tools";

async function flashrom(programmer: string, chip: string, ...args: string[]) {
  // Without -c, flashrom's probe sends 83 00 00 00, which programs page 0.
  const options = ["-p", `serprog:${programmer},spispeed=33M`, "-c", chip];
  const { code, stdout, stderr } = await start(findTool("flashrom")!, [...options, ...args]).finished;
  expect({ code, output: stdout + stderr }).toMatchObject({ code: 0 });
  return stdout;
}

describeWith("flashrom", "socat")("flashrom through at45 emulate", () => {
  test.concurrent.each([
    ["AT45DB041D", 264, 528],
    ["AT45DB041D", 256, 512],
    ["AT45DB321D", 528, 4224],
    ["AT45DB321D", 512, 4096],
  ])("identifies, writes, verifies, erases and reads the %s in %d-byte pages", async (chip, pageSize, kibibytes) => {
    const [before, written, read] = ["before", "written", "read"].map((name) => join(tempFolder(), name));
    const image = new Random(pageSize).bytes(kibibytes * 1024);
    writeFileSync(before, new Random(1).bytes(image.length));
    writeFileSync(written, image);
    const settings = ["--page-size", `${pageSize}`, "--timing", "instant", "--image", before];
    const { address, child, finished } = await startEmulate("--part", chip, ...settings);

    const output = await flashrom(`ip=${address}`, chip, "--write", written);
    expect(output).toContain(`Found Atmel flash chip "${chip}" (${kibibytes} kB, SPI)`);
    expect(output).toContain("VERIFIED");
    await flashrom(`ip=${address}`, chip, "--read", read);
    expect(sameBytes(readFileSync(read), image)).toBe(true);

    await flashrom(`ip=${address}`, chip, "--erase");
    await flashrom(`ip=${address}`, chip, "--read", read);
    expect(sameBytes(readFileSync(read), filled(image.length, 0xff))).toBe(true);

    child.kill("SIGTERM");
    expect(await finished).toMatchObject({ code: 0, stderr: "" });
  });

  test.concurrent("reads over a serial port", async () => {
    const { near, far } = await ptyPair();
    const [before, read] = ["before", "read"].map((name) => join(tempFolder(), name));
    writeFileSync(before, new Random(2).bytes(540_672));
    await startAt45("emulate", "--part", "at45db041d", "--serial", far, "--image", before).printed(/listening on/);

    await flashrom(`dev=${near}:115200`, "AT45DB041D", "--read", read);

    expect(sameBytes(readFileSync(read), readFileSync(before))).toBe(true);
  });
});
