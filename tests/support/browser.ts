import { pathToFileURL } from "node:url";
import { chromium, type Browser } from "playwright-core";
import { findTool } from "./tools";

export const MARKUP = `<img src="x" onerror="document.title='run'"> & "quotes"`;

/** Keeps Chromium open for the tests around it, and gives a function that opens a file and watches what it does. */
export function useChromium(width: number) {
  let browser: Browser;
  beforeAll(async () => (browser = await chromium.launch({ executablePath: findTool("chromium") })));
  afterAll(() => browser.close());
  return async (file: string) => {
    const page = await browser.newPage({ viewport: { width, height: 900 } });
    const url = pathToFileURL(file).href;
    const [requests, errors]: string[][] = [[], []];
    page.on("request", (request) => requests.push(request.url()));
    page.on("console", (message) => errors.push(message.text()));
    await page.goto(url);
    return { page, url, requests, errors, text: await page.innerText("body") };
  };
}
