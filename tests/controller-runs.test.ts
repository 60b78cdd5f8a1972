import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { RunRecord } from "../reports/record";
import { runWithoutJest } from "../suites/runner/run";
import { at45, ROOT, start, tempFolder } from "./support/cli";
import { describeFirmware, serveBench } from "./support/controller";
import { describeWith } from "./support/tools";

const [B, D, F] = ["at45db021b-2005", "at45db041d-h", "at45db322f-b"];
const script = (name: string, ...args: string[]) =>
  start(process.execPath, [join(ROOT, `dist/scripts/rig-sim/${name}.js`), ...args]);

/** Runs `use` against what `npm run rig:sim` starts. */
async function withSimulator<T>(part: string, flags: string[], use: (address: string) => Promise<T>) {
  const simulator = script("main", "--part", part, "--listen", "127.0.0.1:0", ...flags);
  try {
    const [, address] = await simulator.printed(/^listening on (127\.0\.0\.1:\d+)$/m);
    return await use(address);
  } finally {
    simulator.child.kill();
    expect((await simulator.finished).stderr).not.toContain("board:");
  }
}

const run = (part: string, link: string, only: string[], more = {}) =>
  runWithoutJest({
    parts: [part],
    rig: { link },
    only,
    profile: "standard",
    allow: ["write"],
    seed: 1,
    backupFolder: tempFolder(),
    ...more,
  });

const runSimulated = (part: string, flags: string[], only: string[]) =>
  withSimulator(part, flags, (address) => run(part, `controller:tcp://${address}`, only));

const statuses = ({ targets }: RunRecord) => Object.fromEntries(targets[0].cases.map(({ id, status }) => [id, status]));
const all = (ids: string[], status: string) => Object.fromEntries(ids.map((id) => [id, status]));

describeFirmware("Runs through the simulator", () => {
  const pinCases = ["wp/refuses/81h", "reset/pin/ends-erase", "power-up/protection-off"];

  test("the firmware builds without a warning", async () => {
    const { code, stdout, stderr } = await script("build").finished;
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    expect(stdout).toMatch(/16 MHz: \S+\.hex[^]*8 MHz: \S+\.hex/);
  });

  test("a good chip passes the cases for pins and power, with 1 serial byte in 1,000 damaged", async () => {
    const record = await runSimulated(D, ["--noise", "0.001"], pinCases);
    expect(statuses(record)).toEqual(all(pinCases, "passed"));
    expect(record).toMatchObject({ verdict: "passed", rig: { kind: "controller", emulated: true } });
    expect(record.targets[0].restore?.status).toBe("restored");
  });

  test.each([
    ["wp/ignored", B, "wp/refuses/81h"],
    ["reset/ignored", B, "reset/pin/ends-erase"],
    ["power/up-keeps-protection", D, "power-up/protection-off"],
  ])("the defect %s is caught", async (fault, part, id) => {
    expect(statuses(await runSimulated(part, ["--fault", fault], [id]))).toEqual({ [id]: "failed" });
  });

  test("crossed lines in a quad read are caught, and dual I/O and the quad write still pass", async () => {
    const sound = ["buffer/write/24h", "buffer/write/44h", "read/data/3Bh"];
    // The F part with an eighth of its array, whose backup would otherwise be nearly all of this test.
    const small = join(tempFolder(), "small-f.json");
    const spec = {
      formatVersion: 1,
      id: "small-f",
      extends: [F, "array-4mbit"],
      identity: { jedecId: "1F 24 02 01 00" },
    };
    writeFileSync(small, JSON.stringify(spec));
    const record = await runSimulated(
      small,
      ["--fault", "bus/lines-crossed/array-read-quad"],
      [...sound, "read/data/6Bh"],
    );
    expect(statuses(record)).toEqual({ ...all(sound, "passed"), "read/data/6Bh": "failed" });
  });

  test("a WP wire that is loose from the start skips its cases", async () => {
    const record = await runSimulated(B, ["--loose", "wp"], pinCases.slice(0, 2));
    expect(statuses(record)).toEqual({ "wp/refuses/81h": "skipped", "reset/pin/ends-erase": "passed" });
  });

  test.each(["wp", "so"] as const)("a %s wire that comes loose in a run gives no verdict", async (wire) => {
    const { link, simulator } = await serveBench({ part: B });
    const onRecord = (_: RunRecord, latest?: object) => latest && simulator.bench.loose.add(wire);
    const record = await run(B, link, ["wp/refuses/81h", "wp/releases"], { onRecord });
    expect(statuses(record)).toEqual({ "wp/refuses/81h": "passed", "wp/releases": "error" });
    expect(record.verdict).toBe("no-verdict");
  });

  test("at45 selftest names a loose wire, and exits with 3", async () => {
    const { code, stdout } = await withSimulator(D, ["--loose", "wp", "--sockets", "2"], (address) => {
      const file = join(tempFolder(), "bench.json");
      const rig = { formatVersion: 1, link: `controller:tcp://${address}`, wired: ["wp", "reset"], sockets: 2 };
      writeFileSync(file, JSON.stringify(rig));
      return at45("selftest", "--rig", file);
    });
    expect(code).toBe(3);
    expect(stdout).toMatch(/^WP +wiring-fault +The line does not rise/m);
    expect(stdout).toMatch(/^Socket 2, RESET +ok/m);
  });

  test.each([
    [["--part", "at45db999"], "Unknown part"],
    [["--part", D, "--fault", "wp/ignord"], "wp/ignored"],
    [["--part", D, "--noise", "2"], "from 0 to 1"],
    [["--part", D, "--page-size", "100"], "264 or 256"],
  ])("the simulator refuses %j", async (flags, cause) => {
    const { code, stderr } = await script("main", "--listen", "0", ...flags).finished;
    expect(code).toBe(2);
    expect(stderr).toContain(cause);
  });
});

describeWith("avr-g++", "socat")("Over a pty", () => {
  test("an 8 MHz board passes a good chip through serialport", async () => {
    const only = ["wp/refuses/81h", "reset/pin/ends-erase", "power-up/keeps-data", "bus/mode-3/D2h"];
    const record = await withSimulator(B, ["--mhz", "8"], async (address) => {
      const port = join(tempFolder(), "tty");
      const socat = start("socat", ["-d", "-d", `pty,raw,echo=0,link=${port}`, `tcp:${address},nodelay`]);
      await socat.printed(/starting data transfer loop/);
      return run(B, `controller:${port}`, only);
    });
    expect(statuses(record)).toEqual(all(only, "passed"));
  });
});
