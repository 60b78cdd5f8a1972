/** `lot run` on rigs with sockets, with emulated chips that a scripted operator swaps. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { assess } from "../reports/lot/assess";
import { readLot } from "../reports/lot/read-lot";
import { Emulator, VirtualClock, type EmulatorOptions } from "../rigs/emulator";
import { EmulatorRig } from "../rigs/emulator/emulator-rig";
import { injectFaults } from "../rigs/faults";
import { openRigs } from "../rigs/open/open-rig";
import { RigError, type Rig, type Step } from "../rigs/rig";
import { loadPlan } from "../suites/lot/load-plan";
import { runLot } from "../suites/lot/run-lot";
import { tempFolder } from "./support/cli";
import { PLAN } from "./support/lot";

jest.mock("../rigs/open/open-rig");

function chip(seed: number, options: Partial<EmulatorOptions> = {}) {
  const clock = new VirtualClock();
  const emulator = new Emulator({ part: "at45db041d", seed, clock, ...options });
  const linkIsCut: (steps: readonly Step[]) => boolean = () => false;
  return { emulator, rig: new EmulatorRig(emulator, clock), linkIsCut };
}

type Chip = ReturnType<typeof chip>;
type Move = string | Chip | Chip[];
const [A, B] = ["serprog:COM1", "serprog:COM2"];

function socketWith(seated: Chip, emulated: boolean, power: boolean): Rig {
  let cut = false;
  return {
    identity: { kind: "serprog", name: "Test bench", emulated },
    capabilities: { ...seated.rig.capabilities, power, pins: [], lines: [1] },
    async run(steps) {
      await new Promise(setImmediate);
      if ((cut ||= seated.linkIsCut(steps))) throw new RigError("The cable came out.");
      return seated.rig.run(steps);
    },
    async close() {},
  };
}

function station(changes: object = {}, files: Record<string, string> = {}) {
  const home = tempFolder();
  const folder = join(home, "lot");
  const plan = { ...PLAN, size: 3, allow: [], requiredCoverage: 0, rigs: [A], ...changes };
  for (const [name, text] of Object.entries({ ...files, "plan.json": JSON.stringify(plan) })) {
    writeFileSync(join(home, name), text);
  }
  /** Each move answers one question about its rig: by typing, or by seating chips and pressing Enter. */
  async function run(moves: Record<string, Move[]>, { emulated = false, power = false, retest = [] as string[] } = {}) {
    const seated: Record<string, Chip[]> = {};
    const said: string[] = [];
    jest.mocked(openRigs).mockImplementation(async ({ link }) => {
      if (!seated[link]) throw new RigError("No such port.");
      return seated[link].map((it) => socketWith(it, emulated, power));
    });
    const ask = async (question: string) => {
      said.push(question);
      const link = Object.keys(moves).find((name) => question.includes(name)) ?? "";
      const move = moves[link]?.shift();
      if (typeof move !== "object") return move;
      seated[link] = [move].flat();
      return "";
    };
    const operator = { ask, tell: (news: string) => void said.push(news) };
    await runLot(loadPlan(join(home, "plan.json")), {
      folder,
      station: "desk",
      operator,
      retest,
    });
    return { said: said.join("\n"), ...assess(readLot([folder])).summary };
  }
  return { folder, run };
}

test("a chip left in the socket is not counted twice", async () => {
  const first = chip(1);
  const result = await station().run({ [A]: [first, first, "", chip(2), chip(3)] });
  expect(result.said).toContain("has the serial of unit 1, which has been tested already");
  expect(result).toMatchObject({ decision: "accept", emulated: false, counts: { sampled: 3, retests: 0 } });
  expect(result.units.map(({ label }) => label)).toEqual(["1", "2", "3"]);
});

test("the operator can call a known serial a retest, or another chip", async () => {
  const { counts, units } = await station().run({ [A]: [chip(1), chip(1), "r", chip(1), "d"] });
  expect(counts).toMatchObject({ sampled: 1, retests: 1, failed: 1 });
  expect(units[1]).toMatchObject({ label: "2", duplicateOf: "1" });
});

test("two rigs work at once, and one serial in both is flagged without asking", async () => {
  const { units, said } = await station({ size: 2, rigs: [A, B] }).run({ [A]: [chip(1)], [B]: [chip(1)] });
  expect(units.map(({ outcome }) => outcome)).toEqual(["passed", "failed"]);
  expect(said).not.toContain("tested already");
});

test("a rig that cannot be opened is dropped, and another does its share", async () => {
  const result = await station({ size: 2, rigs: [A, B] }).run({ [A]: [chip(1), chip(2)], [B]: Array(9).fill("") });
  expect(result.said).toContain(`${B} settled no unit in 5 rounds`);
  expect(result).toMatchObject({ decision: "accept", counts: { sampled: 2, noVerdict: 0 } });
});

test("listed units fill a controller's sockets, a round at a time", async () => {
  const link = "controller:COM3";
  const files = {
    "rig.json": JSON.stringify({ formatVersion: 1, link, sockets: 2 }),
    "units.csv": "Unit;Tray\nX;1\nY;1\nZ;2",
  };
  const result = await station({ rigs: ["rig.json"], units: "units.csv" }, files).run({
    [link]: [
      [chip(1), chip(2, { lockedSectors: ["3"] })],
      [chip(3), chip(2)],
    ],
  });
  expect(result.said).toContain(`Put unit X in ${link} socket 1.\nPut unit Y in ${link} socket 2.`);
  expect(result.units.map(({ label, failures }) => [label, failures])).toEqual([
    ["X", []],
    ["Y", ["intake/sectors-locked"]],
    ["Z", []],
  ]);
});

test("an empty socket asks for a retest, which stays visible and does not count", async () => {
  const empty = chip(9);
  empty.emulator.setPower(false);
  const result = await station({ size: 1 }).run({ [A]: [empty, chip(1)] });
  expect(result.said).toMatch(/no verdict, and not counted: No chip answers[^]*Retest unit 1/);
  expect(result).toMatchObject({ decision: "accept", counts: { passed: 1, failed: 0, retests: 1 } });
});

test("a chip that is set aside keeps a zero-failure lot from being accepted", async () => {
  const dead = chip(9);
  dead.emulator.setPower(false);
  const result = await station({ size: 1, sampling: { ltpd: 10 } }).run({ [A]: [dead, "s", chip(1)] });
  expect(result).toMatchObject({ decision: "incomplete", counts: { sampled: 1, noVerdict: 1 } });
});

test("a chip of another part counts against the lot", async () => {
  const { units } = await station({ size: 1 }).run({ [A]: [chip(1, { part: "at45db041e" })] });
  expect(units[0]).toMatchObject({ outcome: "failed", failures: ["wrong-part"] });
});

test("used chips are found at intake", async () => {
  const history = {
    image: "random",
    securityData: new Uint8Array(64),
    protectedSectors: ["1"],
    pageSize: 256,
  } as const;
  const { units } = await station({ size: 1 }).run({ [A]: [chip(1, history as object)] });
  expect(units[0].failures).toEqual(
    ["not-blank", "security-register-used", "protection-changed", "page-size"].map((check) => `intake/${check}`),
  );
});

test("after a pulled cable, only the same chip gets its backup, and it gets it before the retest", async () => {
  const [victim, stranger] = [chip(1, { image: "random" }), chip(2)];
  const original = Buffer.from(victim.emulator.image());
  let erases = 0;
  victim.linkIsCut = (steps) => {
    const cut = erases > 0;
    erases += steps.filter((step) => step.kind === "transfer" && [0x50, 0x81, 0x83].includes(step.send[0])).length;
    return cut;
  };
  const { folder, run } = station({ size: 1, allow: ["write"], soldAsNew: false });
  const cutOff = await run({ [A]: [victim] });
  expect(cutOff).toMatchObject({ decision: "incomplete", counts: { failed: 0, noVerdict: 1 } });
  expect(cutOff.warnings.join()).toContain("Test data may remain in unit 1");
  expect(original.equals(victim.emulator.image())).toBe(false);

  victim.linkIsCut = () => false;
  const resumed = await run({ [A]: [stranger, victim] });
  expect(resumed.said).toMatch(/is not unit 1: its serial differs[^]*Putting unit 1 back/);
  expect(resumed).toMatchObject({ decision: "accept", counts: { passed: 1, retests: 1 } });
  expect(resumed.warnings.join()).not.toContain("Test data");
  expect(original.equals(victim.emulator.image())).toBe(true);
  expect(original.equals(readFileSync(join(folder, "runs/0001/backup.bin")))).toBe(true);
  expect(stranger.emulator.image().every((byte) => byte === 0xff)).toBe(true);
});

test("a part with no serial is counted on the operator's word, and retested by name", async () => {
  const { run } = station({ size: 2, part: "at45db021b" });
  const seated = chip(1, { part: "at45db021b" });
  await run({ [A]: [seated, seated] });
  const { counts, warnings } = await run({ [A]: [seated] }, { retest: ["1"] });
  expect(counts).toMatchObject({ sampled: 2, retests: 1 });
  expect(warnings.join()).toContain("has no factory serial");
});

test("an emulated rig cannot add to a physical lot", async () => {
  const { folder, run } = station();
  await run({ [A]: [chip(1)] });
  await expect(run({ [A]: [chip(2)] }, { emulated: true })).rejects.toThrow(`${A} is emulated, and ${folder}`);
  expect(readdirSync(join(folder, "runs"))).toEqual(["0001"]);
});

test("a failure is on the disk while its test still runs, and stands after a passing retest", async () => {
  const { folder, run } = station({ size: 1, sampling: { ltpd: 10 }, allow: ["write"] });
  const flaky = chip(1);
  injectFaults(flaky.emulator, ["erase/misses-last-byte/page-erase"]);
  const file = join(folder, "runs/0001/run.json");
  let seenMidway = false;
  flaky.linkIsCut = () => {
    seenMidway ||= existsSync(file) && /"finished":false.*"status":"failed"/.test(readFileSync(file, "utf8"));
    return false;
  };
  await run({ [A]: [flaky] });
  expect(seenMidway).toBe(true);
  const { decision, units } = await run({ [A]: [chip(1)] }, { retest: ["1"] });
  expect(JSON.parse(readFileSync(join(units[0].runs[1], "run.json"), "utf8")).verdict).toBe("passed");
  expect(decision).toBe("reject");
});

test("a rig with a power switch leaves the supply off for the swap", async () => {
  const seated = chip(1);
  const { decision } = await station({ size: 1, allow: ["write"] }).run({ [A]: [seated] }, { power: true });
  expect(decision).toBe("accept");
  expect([...seated.emulator.transfer([0x9f], 2)]).toEqual([0xff, 0xff]);
});
