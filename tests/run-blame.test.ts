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

test("a die of an older generation is not failed again for each command that it lacks", async () => {
  const { failed } = await casesWith("die/older-with-new-id");
  expect(failed.map(({ id }) => id)).toEqual(["identity/status-length"]);
});

test("a chip that never gets ready fails, and is not taken for a rig fault", async () => {
  const { failed } = await casesWith("status/ready-stuck-at-0");
  expect(failed).toMatchObject([{ id: "status/idle", message: expect.stringContaining("stayed busy") }]);
});
