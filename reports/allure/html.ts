import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { withFile } from "../../specs/input/input-error";

const ANALYTICS_TAG = '<script async src="https://www.googletagmanager.com';
const END_OF_SCRIPT = "</script>";
const HEAD = "<head>";
/** Allure shows an HTML attachment in a frame of 150 pixels. */
const TALL_FRAMES = '<style>iframe[title="HTML attachment"]{min-height:70vh}</style>';
const NO_NETWORK = `<meta http-equiv="Content-Security-Policy" content="default-src 'unsafe-inline' 'unsafe-eval' data: blob:">`;

/**
 * Allure embeds an analytics tag, and the script after it, with no option against them. Results are confidential, so
 * both are cut out, and a policy stops whatever a later Allure may add.
 */
function offline(report: Buffer): Buffer[] {
  const after = (text: string, from = 0): number => report.indexOf(text, from) + text.length;
  const [head, tag] = [after(HEAD), report.indexOf(ANALYTICS_TAG)];
  const rest =
    tag < 0
      ? [report.subarray(head)]
      : [report.subarray(head, tag), report.subarray(after(END_OF_SCRIPT, after(END_OF_SCRIPT, tag)))];
  return [report.subarray(0, head), Buffer.from(NO_NETWORK + TALL_FRAMES), ...rest];
}

/** Builds `index.html` in `reportFolder`: one file that opens from disk and makes no request. Returns its path. */
export async function buildAllureHtml(
  resultsFolder: string,
  reportFolder: string,
  title = "AT45 conformance",
): Promise<string> {
  const cli = join(dirname(require.resolve("allure")), "..", "cli.js");
  // Allure empties its output folder and obeys any allurerc where it runs, so it is given folders of ours.
  const scratch = mkdtempSync(join(tmpdir(), "at45-allure-"));
  const file = join(reportFolder, "index.html");
  try {
    const flags = ["--single-file", "--output", scratch, `--name=${title}`, "--lang", "en"];
    await promisify(execFile)(process.execPath, [cli, "awesome", ".", ...flags], { cwd: resolve(resultsFolder) });
    const pieces = offline(readFileSync(join(scratch, "index.html")));
    withFile(file, () => {
      mkdirSync(reportFolder, { recursive: true });
      pieces.forEach((piece, at) => writeFileSync(file, piece, { flag: at === 0 ? "w" : "a" }));
    });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return file;
}
