import { createReadStream } from "node:fs";
import { InputError } from "../../../specs/input/input-error";
import { MEBIBYTE } from "../../../specs/input/text-file";

const SPACE = 32;
const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;

/** Streams a text file as words between white space. */
export class Words {
  /** Set once the last word is being read, if no white space follows it: the file may have been cut there. */
  cutShort = false;
  private line = 1;
  private stopped = false;

  constructor(
    private readonly file: string,
    private readonly encoding: string,
  ) {}

  /** Each word is given as a range of `text`, which spares making a string of it. */
  async read(onWord: (text: string, from: number, to: number) => void): Promise<void> {
    const decoder = new TextDecoder(this.encoding);
    let rest = "";
    let previous = 0;
    for await (const bytes of createReadStream(this.file) as AsyncIterable<Buffer>) {
      const text = rest + decoder.decode(bytes, { stream: true });
      let from = 0;
      for (let at = rest.length; at < text.length; at++) {
        const code = text.charCodeAt(at);
        if (code > SPACE) continue;
        if (at > from) {
          onWord(text, from, at);
          if (this.stopped) return;
          previous = 0;
        }
        if (code === CARRIAGE_RETURN || (code === LINE_FEED && previous !== CARRIAGE_RETURN)) this.line++;
        previous = code;
        from = at + 1;
      }
      rest = text.slice(from);
      if (rest.length > MEBIBYTE) this.refuse("a word is longer than the limit of 1 MiB");
    }
    this.cutShort = true;
    if (rest) onWord(rest, 0, rest.length);
  }

  stop(): void {
    this.stopped = true;
  }

  refuse(cause: string): never {
    throw new InputError(`${this.file}: line ${this.line}: ${cause}`);
  }
}
