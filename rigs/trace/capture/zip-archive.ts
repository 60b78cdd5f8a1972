import { crc32 } from "node:zlib";
import { openPromise, type Entry, type ZipFile } from "yauzl";
import { InputError, messageOf } from "../../../specs/input/input-error";

const MAX_ENTRIES = 200_000;

export interface Archive {
  entries: Map<string, Entry>;
  read(entry: Entry): AsyncGenerator<Buffer>;
}

const damaged = (file: string, cause: string): InputError =>
  new InputError(`${file}: the archive is damaged or cut short (${cause})`);

/** Opens a zip file for the length of `use`. */
export async function withArchive<T>(file: string, use: (archive: Archive) => Promise<T>): Promise<T> {
  const refuse = (error: unknown): never => {
    throw damaged(file, messageOf(error));
  };
  const zip = await openPromise(file, { autoClose: false }).catch(refuse);
  try {
    if (zip.entryCount > MAX_ENTRIES) throw new InputError(`${file}: it has over the limit of ${MAX_ENTRIES} entries`);
    return await use({ entries: await listEntries(zip).catch(refuse), read: (entry) => readEntry(file, zip, entry) });
  } finally {
    zip.close();
  }
}

async function listEntries(zip: ZipFile): Promise<Map<string, Entry>> {
  const entries = new Map<string, Entry>();
  for await (const entry of zip.eachEntry()) entries.set(entry.fileName, entry);
  return entries;
}

/** The checksum matters: a flipped bit in the file would otherwise be blamed on the chip. */
async function* readEntry(file: string, zip: ZipFile, entry: Entry): AsyncGenerator<Buffer> {
  let checksum = 0;
  try {
    for await (const chunk of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
  } catch (error) {
    throw damaged(file, `${entry.fileName}: ${messageOf(error)}`);
  }
  if (checksum !== entry.crc32) throw damaged(file, `${entry.fileName}: wrong checksum`);
}
