import { readFileSync, statSync } from "node:fs";
import { InputError, withFile } from "./input-error";

export const MEBIBYTE = 1 << 20;

/** Reads a regular file, refusing one that is over `maxBytes` before reading it. */
export function readBytes(file: string, maxBytes: number): Buffer {
  return withFile(file, () => {
    const stats = statSync(file);
    if (!stats.isFile()) throw new InputError(`${file}: it is ${stats.isDirectory() ? "a folder, " : ""}not a file`);
    if (stats.size > maxBytes) {
      throw new InputError(`${file}: ${stats.size} bytes is over the limit of ${maxBytes / MEBIBYTE} MiB`);
    }
    return readFileSync(file);
  });
}

/** Reads text as editors and spreadsheets save it: UTF-8, UTF-16 or Windows-1252, with any line ending. */
export function readText(file: string, maxBytes = MEBIBYTE): string {
  return decode(file, readBytes(file, maxBytes)).replace(/\r\n?/g, "\n");
}

function decode(file: string, bytes: Buffer): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) {
    return new TextDecoder("utf-16le").decode(bytes);
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) {
    return new TextDecoder("utf-16be").decode(bytes);
  }
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    process.emitWarning(
      `${file} is not UTF-8, so it is read as Windows-1252. If its text looks wrong, save it as UTF-8.`,
    );
    // Streaming avoids Node's shortcut, which reads Windows-1252 as Latin-1.
    return new TextDecoder("windows-1252").decode(bytes, { stream: true });
  }
}
