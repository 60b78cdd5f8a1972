import { existsSync, readFileSync } from "node:fs";
import { sameBytes } from "../rigs/bytes";
import { firmwareNamed } from "../rigs/serprog/server/firmware";
import { at45 } from "./support/cli";
import { onCommand, startRun, stateOf, USED_CHIP } from "./support/safety";
import { badLink, emulatedBench } from "./support/serprog";
import { describeWith } from "./support/tools";

const WRITE = ["--allow", "write"];
const QUICK = [...WRITE, "--profile", "quick"];

async function benchWithLog(options: Parameters<typeof emulatedBench>[0]) {
  const bench = await emulatedBench(options);
  const [sent, written] = [new Set<string>(), new Set<string>()];
  onCommand(bench.chip, ({ opcode, risk }) => void (sent.add(opcode), risk !== "read" && written.add(opcode)));
  return { ...bench, sent, written, before: stateOf(bench.chip) };
}

test.concurrent("the standard profile sends every safe opcode, and leaves a used chip as it was", async () => {
  const firmware = firmwareNamed("pico-fork");
  const { chip, link, sent, before } = await benchWithLog({ ...USED_CHIP, part: "at45db041e", firmware });
  const image = chip.image();

  const run = startRun(link, ...WRITE);

  expect(await run.finished).toMatchObject({ code: 0 });
  expect(stateOf(chip)).toEqual(before);
  expect(sameBytes(readFileSync(run.backup), image)).toBe(true);
  const unsent = chip.die.part.commands.map(({ opcode }) => opcode).filter((opcode) => !sent.has(opcode));
  // Freeze, Sector Lockdown and Program Security Register.
  expect(unsent.sort()).toEqual(["34 55 AA 40", "3D 2A 7F 30", "9B 00 00 00"]);
  expect(run.record().targets[0].cases.map(({ message }) => message)).toContain("needs the WP pin");
});

describeWith("socat")("through a serial port", () => {
  test.concurrent("a chip in binary pages with a locked sector is identified, tested and put back", async () => {
    const history = { ...USED_CHIP, pageSize: 256, lockedSectors: ["1"], serial: true };
    const { chip, link, sent, before, mistakes } = await benchWithLog(history);

    const identified = JSON.parse((await at45("identify", "--rig", link, "--json")).stdout);
    const run = startRun(link, ...QUICK);

    expect(identified).toMatchObject({ name: "AT45DB041D", pageSize: 256, lockedSectors: ["1"] });
    expect(await run.finished).toMatchObject({ code: 0, stdout: expect.stringContaining("emulated chip") });
    expect(stateOf(chip)).toEqual(before);
    expect([...sent]).not.toContain("C7 94 80 9A");
    expect(mistakes).toEqual([]);
  });
});

test.concurrent("without --allow write, a sleeping chip is woken and only read", async () => {
  const { chip, link, written, before } = await benchWithLog(USED_CHIP);
  chip.transfer([0xb9]);

  const run = startRun(link, "--profile", "quick");

  expect(await run.finished).toMatchObject({ code: 0, stdout: expect.stringContaining("--allow write") });
  expect([[...written], stateOf(chip), existsSync(run.backup)]).toEqual([[], before, false]);
});

test.concurrent("with --allow irreversible, the run says what it has changed for good", async () => {
  const { chip, link, before } = await benchWithLog(USED_CHIP);

  const only = ["--only", "lockdown/locks-sector", "--only", "security/program"];
  const { code, stderr } = await startRun(link, "--allow", "write,irreversible", ...only).finished;

  const locked = chip.die.registers.lockdown.indexOf(0xff);
  const remains = `remains: the lock on sector ${locked}; the test data in the Security Register.`;
  expect([code, stderr, stateOf(chip).array]).toEqual([0, expect.stringContaining(remains), before.array]);
});

describe("timing over a slow, jittery and fragmenting link", () => {
  async function pageEraseTaking(us: number) {
    const timing = (symbol: string) => (symbol === "tPE" ? us : 0);
    const { server } = await emulatedBench({ timing, latencyUs: 2000 });
    const link = await badLink(server.address, { jitterMs: 4, fragmentBytes: 2000 });
    const run = startRun(link, ...WRITE, "--only", "timing/tPE/81h");
    await run.finished;
    return run.record().targets[0].cases[0].status;
  }

  // The AT45DB041D's tPE is 32 ms at most.
  test.concurrent("never fails a chip at the limit", async () => {
    expect(await pageEraseTaking(32_000)).toBe("inconclusive");
  });

  test.concurrent("never passes a chip just over it", async () => {
    expect(await pageEraseTaking(32_100)).toBe("inconclusive");
  });

  test.concurrent("can still fail one that is far over it", async () => {
    expect(await pageEraseTaking(600_000)).toBe("failed");
  });
});

describe("before any verdict", () => {
  test.concurrent.each([
    ["an empty socket", 0xff, "SO is always high"],
    ["a bus stuck low", 0x00, "SO is always low"],
  ] as const)("%s is exit 3 with a wiring hint", async (_, undriven, cause) => {
    const { chip, link } = await emulatedBench({ undriven });
    chip.setPower(false);
    const run = startRun(link, ...WRITE, "--part", "at45db041d");
    const { code, stderr } = await run.finished;
    expect([code, stderr]).toEqual([3, expect.stringMatching(new RegExp(`${cause}.*Check that the chip is seated`))]);
    expect([run.idsOf("failed"), run.idsOf("passed")]).toEqual([[], []]);
  });

  test.concurrent("unstable data is exit 3, and nothing is written", async () => {
    const { chip, link, written } = await benchWithLog(USED_CHIP);
    const exchange = chip.exchange.bind(chip);
    let count = 0;
    chip.exchange = (sent) => exchange(sent).map((byte) => (++count % 37 === 0 ? byte ^ 0x04 : byte));
    const { code, stderr } = await startRun(link, ...WRITE).finished;
    expect([code, stderr, [...written]]).toEqual([3, expect.stringMatching(/unstable.*Shorten the wires/), []]);
  });

  test.concurrent("one damaged status does not change the page size", async () => {
    const { chip, link } = await emulatedBench();
    const exchange = chip.exchange.bind(chip);
    let damaged = 0;
    chip.exchange = (sent) => exchange(sent).map((byte) => (sent.length === 2 && damaged++ === 0 ? byte | 1 : byte));
    expect(JSON.parse((await at45("identify", "--rig", link, "--json")).stdout)).toMatchObject({ pageSize: 264 });
  });

  test.concurrent("a chip that is not the part named is exit 1, and is never written", async () => {
    const { link, sent } = await benchWithLog({ ...USED_CHIP, part: "at45db321d" });
    const { code, stdout, stderr } = await startRun(link, ...WRITE, "--part", "at45db321e").finished;
    expect([code, stdout + stderr]).toEqual([1, expect.stringContaining("It resembles an AT45DB321D")]);
    expect([...sent].sort()).toEqual(["9F", "D7"]);
  });
});
