import { readFileSync } from "node:fs";
import { join } from "node:path";
import { readRunRecord } from "../reports/record";
import { at45, tempFolder } from "./support/cli";

test("the full profile passes every spec in every page size, and commits no host violation", async () => {
  const out = tempFolder();

  const { code } = await at45("run", "--profile", "full", "--out", out);

  const { targets } = readRunRecord(join(out, "run.json"));
  const cases = targets.flatMap((target) => target.cases.map((it) => ({ ...it, part: target.part })));
  expect(code).toBe(0);
  expect(targets.map(({ part, pageSize }) => `${part.slice(6)}:${pageSize}`).join(" ")).toBe(
    "021b-2002:264 021b-2005:264 041d-h:264 041d-h:256 041d-l:264 041d-l:256 041e-l:264 041e-l:256 " +
      "161e-j:528 161e-j:512 321d-h:528 321d-h:512 321e-f:528 321e-f:512 322f-b:264 322f-b:256",
  );
  expect(cases.filter(({ violations }) => violations)).toEqual([]);
  const reasons = cases
    .filter(({ status }) => status !== "passed")
    .map(({ status, message }) => `${status}: ${message}`);
  expect(new Set(reasons)).toEqual(
    new Set(["skipped: needs --allow errata", "skipped: needs a chip that came with a locked sector"]),
  );
  expect(readFileSync(join(out, "report/index.html"), "latin1").includes("googletagmanager")).toBe(false);
});
