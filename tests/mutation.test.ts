import { join } from "node:path";
import { Emulator } from "../rigs/emulator";
import { emulatorRig } from "../scripts/mutation/bench";
import { whyInvisible } from "../scripts/mutation/defects";
import { PlainRig, USB_LINK } from "../scripts/mutation/plain-rig";
import { judge, scoreOf } from "../scripts/mutation/score";
import { mutantsOf } from "../scripts/mutation/spec-mutants";
import { findShipped } from "../specs/catalogue";
import { Part } from "../specs/part";
import { ROOT, start } from "./support/cli";

const mutation = (...args: string[]) =>
  start(process.execPath, [join(ROOT, "dist/scripts/mutation/mutation.js"), ...args]).finished;

describe("spec mutants", () => {
  const { spec } = findShipped("at45db041e");
  const mutants = mutantsOf(new Part(spec));
  const mutate = (name: string) => {
    const changed = structuredClone(spec);
    mutants.find((mutant) => mutant.name === name)!.change(changed);
    return changed;
  };

  test("each one changes the spec", () => {
    expect(mutants.filter(({ name }) => JSON.stringify(mutate(name)) === JSON.stringify(spec))).toEqual([]);
  });

  test("a chip with a changed opcode no longer answers the true one", () => {
    const chip = new Emulator({ part: new Part(mutate("spec/opcode/id-read")) });
    expect([...chip.transfer([0x9f], 2), ...chip.transfer([0xa0], 2)]).toEqual([0xff, 0xff, 0x1f, 0x24]);
  });

  test("a moved boundary takes from one sector what it gives to the next", () => {
    const { sectors } = new Part(mutate("spec/sector-boundary-later/second")).geometry();
    expect(sectors.slice(0, 4).map(({ pages }) => pages)).toEqual([8, 252, 252, 256]);
  });
});

test("the plain rig's bracket holds the true time, and is about a round trip wide", async () => {
  const rig = new PlainRig(emulatorRig({ part: "at45db041d" }), USB_LINK, 1);
  const status = { opcode: 0xd7, statusLength: 1, readyMask: 0x80, fixedMask: 0x3c, fixedBits: 0x1c };
  const [erase, { wait }] = await rig.run([
    { kind: "transfer", send: Uint8Array.of(0x81, 0, 0, 0), clockHz: 66e6 },
    { kind: "wait", ...status, clockHz: 1e6, typicalUs: 13_000, timeoutUs: 1e5 },
  ]);
  expect(erase.clockHz).toBe(8e6);
  expect(13_000 - wait!.busy.atLeastUs).toBeGreaterThan(250);
  expect(wait!.busy.atMostUs - 13_000).toBeGreaterThan(250);
  expect(wait!.busy.atMostUs - wait!.busy.atLeastUs).toBeLessThan(1100);
});

describe("scoring", () => {
  const defect = { name: "d", breaks: ["rule/a"], change() {} };
  const finding = (verdict, ...requirements: string[]) =>
    judge(defect, { part: "p", pageSize: 264 } as any, {
      verdict,
      cases: requirements.map((id) => ({ id, status: "failed", requirements: [id] })),
    });

  test("only a failed chip is detected, and only a case on the broken rule points at the defect", () => {
    const score = scoreOf([
      finding("passed"),
      finding("no-verdict"),
      finding("failed", "rule/b"),
      finding("failed", "rule/a", ...Array(11).fill("rule/b")),
    ]);
    expect(score).toMatchObject({ tried: 4, detected: 2, pointedAt: 1, unrelatedFailures: { most: 11 } });
    expect([score.survivors, score.misdirected, score.cascades].map(({ length }) => length)).toEqual([2, 1, 1]);
  });

  test("what a plain programmer cannot see follows from the defect's needs", () => {
    const reasons = [{ needs: ["wp"] }, { windowUs: 12 }, { needs: ["full"], windowUs: 5000 }].map((more: any) =>
      whyInvisible({ ...defect, ...more }, "plain"),
    );
    expect(reasons).toEqual(["needs wp", "needs a finer timer", undefined]);
  });
});

describe("npm run mutation", () => {
  const clean = { survivors: [], misdirected: [], cascades: [] };

  test("every defect in the catalogue fails a case that names what it breaks", async () => {
    const { stdout, stderr, code } = await mutation("--bench", "ideal", "--focused", "--json");
    expect(stderr).not.toContain("error");
    const [column] = JSON.parse(stdout);
    expect(column).toMatchObject({ named: clean, mutants: clean });
    expect(column.named.tried).toBeGreaterThan(60);
    expect(code).toBe(0);
  }, 900_000);

  test("a sample fails the whole suite on both benches, without a cascade", async () => {
    const { stdout } = await mutation("--part", "at45db041e", "--one-in", "160", "--json");
    expect(JSON.parse(stdout)).toMatchObject([
      { bench: "ideal", named: clean, mutants: clean },
      { bench: "plain", named: clean, mutants: clean },
    ]);
  });

  test("defects that resemble a bad link or a tied WP still fail the chip on a plain programmer", async () => {
    const lookalikes = [
      ...["address/page-bit-3-open", "disturb/fading", "protection/0a-sector-open", "busy/hidden/erase-program-2"],
      ...["status/ready-stuck-at-0", "status/protect-stuck-at-1", "status/es-stuck-at-0", "register/serial-unstable"],
    ];
    const { stdout } = await mutation("--part", "at45db041e", "--bench", "plain", "--json", "--only", ...lookalikes);
    expect(JSON.parse(stdout)).toMatchObject([{ named: { ...clean, tried: 8 } }]);
  });

  test("refuses a selection without a defect in it", async () => {
    expect(await mutation("--only", "no-such")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("No defect"),
    });
  });
});
