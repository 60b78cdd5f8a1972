import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { at45, tempFolder } from "./support/cli";

test("spec check passes all nine shipped specs", async () => {
  const { code, stdout } = await at45("spec", "check");
  expect(stdout.match(/^valid {2}at45db/gm)).toHaveLength(9);
  expect(code).toBe(0);
});

test("spec check takes a bare name as the newest revision", async () => {
  const { stdout } = await at45("spec", "check", "AT45DB041D", "--json");
  expect(JSON.parse(stdout)).toMatchObject([{ id: "at45db041d-l" }]);
});

test("spec check names the file, the path and the cause, and exits with 2", async () => {
  const file = join(tempFolder(), "mine.json");
  writeFileSync(file, JSON.stringify({ extends: "at45db041d-h", parameters: { tEP: { typ: 36 } } }));
  expect(await at45("spec", "check", file)).toEqual({
    code: 2,
    stdout: "",
    stderr: `error: ${file}: /parameters/tEP has typ 36 above max 35\n`,
  });
});

test("spec show prints the datasheet's tables", async () => {
  const { stdout } = await at45("spec", "show", "at45db041d-h");
  expect(stdout).toMatch(/^50 +Block Erase +block +fSCK +tBE +B +write +7\.5$/m);
  expect(stdout).toMatch(/^1-7 +256 +256-2047$/m);
  expect(stdout).toMatch(/^tEP +14 +35 +ms /m);
  expect(stdout).toMatch(/^ +50 +MHz +grade 2\.5V$/m);
});

test("spec show --json prints a spec file that stands alone", async () => {
  const file = join(tempFolder(), "copy.json");
  writeFileSync(file, (await at45("spec", "show", "at45db322f", "--json")).stdout);
  const [copy, shipped] = await Promise.all([file, "at45db322f"].map((name) => at45("spec", "check", name, "--json")));
  expect(copy.stdout).toContain('"id": "at45db322f-b"');
  expect(copy).toEqual(shipped);
});

test("a file in a legacy code page is read, with a warning that names the guess", async () => {
  const file = join(tempFolder(), "part.json");
  const spec = { formatVersion: 1, extends: "at45db161e-j", id: "old-stock", datasheet: { vendor: "Müller" } };
  writeFileSync(file, JSON.stringify(spec), "latin1");

  const { code, stdout, stderr } = await at45("spec", "show", file);

  expect({ code, stdout }).toEqual({ code: 0, stdout: expect.stringContaining("Müller") });
  expect(stderr).toMatch(/^warning: .*part\.json is not UTF-8, so it is read as Windows-1252\.[^\n]*\n$/);
});
