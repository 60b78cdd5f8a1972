import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Emulator } from "../rigs/emulator";
import { Random } from "../rigs/random";
import { parseHex } from "../specs/notation";
import { at45, tempFolder } from "./support/cli";
import { atWrite, onCommand, rigFile, startRun, stateOf, USED_CHIP } from "./support/safety";
import { badLink, emulatedBench, type Troubles } from "./support/serprog";
import { describeWith } from "./support/tools";

/** The E series can be left suspended, in ultra-deep power-down or in the other page size. */
const USED_041E = { ...USED_CHIP, part: "at45db041e" };
const QUICK = ["--allow", "write", "--profile", "quick"];
const somewhere = (seed: number) => 2 + new Random(seed, "stop").below(120);

async function expectRestores(backup: string, link: string) {
  expect(await at45("restore", backup, "--rig", rigFile(link))).toMatchObject({ code: 0 });
}

test.concurrent.each(["SIGINT", "SIGTERM"] as const)("after %s the chip is put back", async (signal) => {
  const { chip, link } = await emulatedBench(USED_041E);
  const before = stateOf(chip);
  const run = startRun(link, ...QUICK);
  atWrite(chip, somewhere(signal.length), () => run.child.kill(signal));

  expect(await run.finished).toMatchObject({ code: 3 });
  expect(run.record()).toMatchObject({ finished: false, targets: [{ restore: { status: "restored" } }] });
  expect(stateOf(chip)).toEqual(before);
});

test.concurrent("a chip that stops taking data fails, and the pages that cannot be put back are named", async () => {
  const { chip, link } = await emulatedBench(USED_CHIP);
  const run = startRun(link, ...QUICK, "--only", "erase/*");
  atWrite(chip, 12, () => chip.die.registers.lockdown.fill(0xff));

  const { code, stderr } = await run.finished;
  expect([code, stderr]).toEqual([1, expect.stringMatching(/Could not put back \d+ pages? \(\d+/)]);
  expect(run.record()).toMatchObject({ verdict: "failed", targets: [{ restore: { status: "incomplete" } }] });
});

describeWith("socat")("after SIGKILL, restore brings everything back", () => {
  test.concurrent.each([
    [1, "TCP"],
    [2, "TCP"],
    [3, "a serial port"],
  ])("at random point %d, over %s", async (seed, medium) => {
    const { chip, link } = await emulatedBench({ ...USED_041E, serial: medium !== "TCP" });
    const before = stateOf(chip);
    const run = startRun(link, ...QUICK);
    atWrite(chip, somewhere(seed), () => run.child.kill("SIGKILL"));

    expect(await run.finished).toMatchObject({ code: null });
    expect(run.record()).toMatchObject({ finished: false, verdict: "no-verdict" });
    expect(stateOf(chip)).not.toEqual(before);
    expect(await at45("run", "--rig", link, "--out", run.out, ...QUICK)).toMatchObject({ code: 2 });

    await expectRestores(run.backup, link);
    expect(stateOf(chip)).toEqual(before);
  });
});

describe("a link that fails in mid-run is never the chip's fault", () => {
  async function troubledRun(begin: (troubles: Troubles) => void) {
    const { chip, server, link } = await emulatedBench(USED_041E);
    const [before, troubles] = [stateOf(chip), {}];
    const run = startRun(await badLink(server.address, troubles), ...QUICK);
    atWrite(chip, 100, () => begin(troubles));
    expect(await run.finished).toMatchObject({ code: 3 });
    expect(run.idsOf("failed")).toEqual([]);
    return { run, link, expectAsBefore: () => expect(stateOf(chip)).toEqual(before) };
  }

  const cutMidFrame: Troubles["toProgrammer"] = (bytes, cut) => (cut(), bytes.subarray(0, bytes.length - 2));

  test.concurrent("cut once, it is opened again and the chip put back", async () => {
    const { expectAsBefore } = await troubledRun((troubles) => {
      troubles.toProgrammer = (...chunk) => (delete troubles.toProgrammer, cutMidFrame(...chunk));
    });
    expectAsBefore();
  });

  test.concurrent("cut for good, the message gives the restore command", async () => {
    const { run, link, expectAsBefore } = await troubledRun((troubles) => (troubles.toProgrammer = cutMidFrame));
    expect((await run.finished).stderr).toContain(`at45 restore ${run.backup}`);
    await expectRestores(run.backup, link);
    expectAsBefore();
  });

  test.concurrent("corrupting for a while, it is recovered and the chip put back", async () => {
    const random = new Random(1);
    let chunksLeft = 6;
    const { expectAsBefore } = await troubledRun((troubles) => {
      troubles.toHost = (bytes) => bytes.map((byte) => (random.chance(0.5) ? byte ^ 0x10 : byte));
      troubles.toProgrammer = (bytes) => (--chunksLeft === 0 && delete troubles.toHost, bytes);
    });
    expectAsBefore();
  });
});

test.concurrent("restore finds a 322F asleep, in the other page size, with QE and protection changed", async () => {
  const { chip, clock, link } = await emulatedBench({ ...USED_CHIP, part: "at45db322f", quadEnabled: true });
  const before = stateOf(chip);
  const backup = join(tempFolder(), "chip.bin");
  expect(await at45("backup", backup, "--rig", rigFile(link))).toMatchObject({ code: 0 });
  for (const frame of ["3D 2A 7F 9A", "50 00 00 00", "3D 2A 7F CF", "3D 2A 81 67", "3D 2A 80 A6", "79"]) {
    chip.transfer(parseHex(frame));
    clock.advance(1000);
  }
  expect(stateOf(chip)).toMatchObject({ pageSize: 256, quadEnabled: false, protectionOn: false, power: "ultra-deep" });

  await expectRestores(backup, link);

  expect(stateOf(chip)).toEqual(before);
});

test.concurrent("restore touches only what differs, and names the pages that it cannot put back", async () => {
  const { chip, link } = await emulatedBench({ image: "random", lockedSectors: ["7"], timing: "instant" });
  const image = chip.image();
  image[5 * 264] ^= 0xff;
  image.fill(0x55, 16 * 264, 24 * 264);
  const file = join(tempFolder(), "image.bin");
  writeFileSync(file, image);
  const changes: string[] = [];
  onCommand(chip, ({ operation, busy }) => void (busy && changes.push(operation)));

  await expectRestores(file, link);
  expect(changes).toEqual(["erase-program", "block-erase", ...Array(8).fill("program")]);

  writeFileSync(file, image.fill(0, 2046 * 264));
  const { code, stdout } = await at45("restore", file, "--rig", rigFile(link));
  expect([code, stdout]).toEqual([1, expect.stringContaining("2 pages (2046-2047) in sector 7")]);
});

describe("a clip that slips", () => {
  /** SO floats from the first command of `operation` on, for `frames` frames. */
  function slipAt(chip: Emulator, operation: string, frames: number) {
    const select = chip.select.bind(chip);
    let left: number | undefined;
    onCommand(chip, (command) => void (command.operation === operation && (left ??= frames)));
    chip.select = (bus) => (left ? void left-- : select(bus));
  }

  test.concurrent.each([200, Infinity])("for %d frames never puts blank pages in a backup", async (frames) => {
    const { chip, link } = await emulatedBench(USED_CHIP);
    const file = join(tempFolder(), "chip.bin");
    slipAt(chip, "page-read", frames);
    const { code, stderr } = await at45("backup", file, "--rig", rigFile(link));
    expect([code, stderr, existsSync(file)]).toEqual([3, expect.stringContaining("seated"), false]);
  });

  test.concurrent("never passes for a chip that holds a blank image", async () => {
    const { chip, link } = await emulatedBench({ ...USED_CHIP, part: "at45db021b", protectedSectors: [] });
    const file = join(tempFolder(), "blank.bin");
    writeFileSync(file, Buffer.alloc(270_336, 0xff));
    const readPage = chip.die.array.read.bind(chip.die.array);
    chip.die.array.read = (page) => ((chip.select = () => {}), readPage(page).map(() => 0xff));
    expect(await at45("restore", file, "--rig", rigFile(link))).toMatchObject({ code: 3 });
  });
});
