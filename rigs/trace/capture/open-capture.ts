import { closeSync, openSync, readSync, statSync } from "node:fs";
import { InputError, withFile } from "../../../specs/input/input-error";
import type { Capture } from "./capture";
import { openSigrokSession } from "./sigrok-session";
import { openVcd } from "./vcd";

/** Opens a recording by its contents, whatever its name ends with. */
export async function openCapture(file: string): Promise<Capture> {
  const start = firstBytes(file);
  if (start.length === 0) throw new InputError(`${file}: the file is empty`);
  if (start[0] === 0x1f && start[1] === 0x8b) throw new InputError(`${file}: it is compressed with gzip. Unpack it.`);
  return start.toString("latin1", 0, 2) === "PK" ? openSigrokSession(file) : openVcd(file, encodingOf(start));
}

function firstBytes(file: string): Buffer {
  return withFile(file, () => {
    const stats = statSync(file);
    if (!stats.isFile()) throw new InputError(`${file}: it is ${stats.isDirectory() ? "a folder, " : ""}not a file`);
    const start = Buffer.alloc(2);
    const descriptor = openSync(file, "r");
    try {
      return start.subarray(0, readSync(descriptor, start));
    } finally {
      closeSync(descriptor);
    }
  });
}

/** PowerShell saves redirected output as UTF-16. */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0) ? "utf-16be" : "utf-8";
}
