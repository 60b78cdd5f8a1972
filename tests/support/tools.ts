import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { ROOT, start, tempFolder } from "./cli";

export function findTool(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"];
  return folders.map((folder) => join(folder, name)).find(existsSync);
}

type Describe = (title: string, body: () => void) => void;

/** A `describe` that is skipped, with the reason, where a tool is missing. In CI a missing tool fails instead. */
export function describeWith(...tools: string[]): Describe {
  const missing = tools.filter((tool) => !findTool(tool));
  if (missing.length === 0 || process.env.CI) return describe;
  return (title, body) => describe.skip(`${title} (skipped: ${missing.join(" and ")} not installed)`, body);
}

/** Third-party material that the project does not ship, kept in a `shared` folder beside the checkout. */
export const sharedFile = (name: string) => join(ROOT, "..", "shared", name);

export function describeWithShared(name: string): Describe {
  if (existsSync(sharedFile(name))) return describe;
  return (title, body) => describe.skip(`${title} (skipped: ../shared/${name} is absent)`, body);
}

/** Two serial devices joined back to back. */
export async function ptyPair() {
  const folder = tempFolder();
  const [near, far] = [join(folder, "near"), join(folder, "far")];
  const socat = start("socat", ["-d", "-d", `pty,raw,echo=0,link=${near}`, `pty,raw,echo=0,link=${far}`]);
  await socat.printed(/starting data transfer loop/);
  return { near, far, socat };
}
