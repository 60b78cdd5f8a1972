import { injectFaults } from "../rigs/faults";
import { emulatorRig, runOn } from "../scripts/mutation/bench";
import { USB_LINK } from "../scripts/mutation/plain-rig";
import { runWithoutJest } from "../suites/runner/run";

async function casesWith(fault: string) {
  const rig = { link: "emulator" };
  const options = { parts: ["at45db041e"], pageSize: 264, rig, allow: [], seed: 1, faults: [fault] };
  const [{ cases }] = (await runWithoutJest({ ...options, profile: "standard" })).targets;
  const [failed, inconclusive] = ["failed", "inconclusive"].map((wanted) => cases.filter((it) => it.status === wanted));
  return { failed, inconclusive };
}

test("a stuck EPE bit fails one case, which cites the status register, and explains the rest", async () => {
  const { failed, inconclusive } = await casesWith("status/epe-stuck-at-1");

  expect(failed).toHaveLength(1);
  expect(failed[0].requirements[0]).toBe("status/epe");
  expect(failed[0].message).toContain("§9.4");
  expect(inconclusive.length).toBeGreaterThan(10);
  expect(inconclusive.filter(({ message }) => !message?.includes(`after ${failed[0].id} failed`))).toEqual([]);
});

test("a bit that is stuck all through one sector is named by its column and sector", async () => {
  const { failed } = await casesWith("column/stuck-at-1-in-inner-sector");
  expect(failed).toMatchObject([
    { message: expect.stringMatching(/all in sector 6, all in the column of byte 17, bit 2/) },
  ]);
});

test("a die of an older generation is not failed again for each command that it lacks", async () => {
  const { failed } = await casesWith("die/older-with-new-id");
  expect(failed.map(({ id }) => id)).toEqual(["identity/status-length", "identity/generation"]);
  expect(failed[1].message).toContain("behaves like an AT45DB041D");
});

test.each([[undefined], [["page-size"]]])(
  "such a die never gets the page-size switch, with --only %j",
  async (only) => {
    const rig = emulatorRig({ part: "at45db041e" });
    injectFaults(rig.chip, ["die/older-with-new-id"]);
    const sent = jest.spyOn(rig, "run");

    await runOn(rig, USB_LINK, { parts: ["at45db041e"], profile: "quick", seed: 1, only });

    const frames = sent.mock.calls
      .flat(2)
      .flatMap((step) => (step.kind === "transfer" ? [Buffer.from(step.send)] : []));
    expect(frames.length).toBeGreaterThan(100);
    expect(frames.map((it) => it.toString("hex", 0, 4)).filter((it) => /^(3d2a80a6|c794809a)/.test(it))).toEqual([]);
  },
);

test("a chip that never gets ready fails, and is not taken for a rig fault", async () => {
  const { failed } = await casesWith("status/ready-stuck-at-0");
  expect(failed).toMatchObject([{ id: "status/idle", message: expect.stringContaining("stayed busy") }]);
});
