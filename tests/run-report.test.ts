import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { MARKUP, useChromium } from "./support/browser";
import { at45, tempFolder } from "./support/cli";
import { describeWith } from "./support/tools";

describeWith("chromium")("the Allure report in Chromium", () => {
  const open = useChromium(1200);

  test("shows the chip, a failure's evidence, a measurement and the coverage, with no network", async () => {
    const folder = tempFolder();
    const spec = join(folder, "part.json");
    const commands = { "block-erase": { name: MARKUP } };
    writeFileSync(spec, JSON.stringify({ formatVersion: 1, extends: "at45db041d-h", id: "marked-up", commands }));
    const cases = ["--only", "erase/block/keeps-neighbours", "--only", "timing/tEP/83h"];
    const fault = ["--fault", "erase/misses-first-page/block-erase"];
    await at45("run", "--part", spec, "--page-size", "264", ...cases, ...fault, "--out", join(folder, "out"));

    const { page, url, requests } = await open(join(folder, "out/report/index.html"));
    const shown = async (text: string) => {
      for (const frame of page.frames())
        if ((await frame.innerText("body").catch(() => "")).includes(text)) return true;
      return false;
    };
    const expectShown = async (...texts: string[]) => {
      for (const text of texts) {
        for (let tries = 0; tries < 300 && !(await shown(text)); tries++) await page.waitForTimeout(100);
        expect([text, await shown(text)]).toEqual([text, true]);
      }
    };
    const visit = async (...links: string[]) => {
      await page.goto(url);
      for (const text of links) await page.getByText(text, { exact: true }).first().click();
    };

    await expectShown("In-process emulator (emulated chip)", "1F 24 00 00", "264-byte pages");
    await visit("erase/block/keeps-neighbours");
    await expectShown(`${MARKUP} (50h) clears its block`, "left data in page", "expected FF FF FF", "[50 ", "§7");
    expect(await page.title()).not.toBe("run");
    await visit("timing", "timing/tEP/83h");
    await expectShown("14 ms", "35 ms");
    await page.goto(url);
    await page.getByText("Global Attachments").click();
    await page.getByText("Coverage and conflicts").click();
    await expectShown("rule/erase-extent", "Where the datasheet contradicts itself");
    expect(requests.filter((it) => !/^(data|blob):/.test(it) && it !== url)).toEqual([]);
  });
});
