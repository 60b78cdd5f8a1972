import { InputError } from "../../../specs/input/input-error";
import { parseRate, type Channel } from "./capture";
import { Words } from "./words";

const MAX_CHANNELS = 500_000;
const MAX_NESTING = 100;
const MAX_WORDS_IN_SECTION = 10_000;
/** sigrok-cli may put a line of its own before the first keyword. */
const MAX_STRAY_WORDS = 100;
/** A wider vector is a counter or a data bus, not a group of pins. */
const WIDEST_BUS = 16;
const US_PER_UNIT: Record<string, number> = { s: 1e6, ms: 1e3, us: 1, ns: 1e-3, ps: 1e-6, fs: 1e-9 };

/** The declarations of a Value Change Dump (IEEE 1364). */
export class VcdHeader {
  readonly channels: Channel[] = [];
  tickUs = 0;
  sampleRateHz?: number;
  simulated = false;
  private scope: string[] = [];
  private section?: string[];
  private strayWords = 0;
  private complete = false;

  private constructor(private readonly words: Words) {}

  static async read(file: string, encoding: string): Promise<VcdHeader> {
    const header = new VcdHeader(new Words(file, encoding));
    await header.words.read((text, from, to) => header.take(text.slice(from, to)));
    if (!header.complete) {
      const cause =
        header.channels.length > 0 ? "$enddefinitions is missing" : "it is neither a sigrok .sr nor a VCD file";
      throw new InputError(`${file}: ${cause}`);
    }
    if (!header.tickUs) throw new InputError(`${file}: $timescale is missing, so no time can be measured`);
    return header;
  }

  private take(word: string): void {
    if (!this.section) {
      if (word.startsWith("$") && word !== "$end") this.section = [word];
      else if (++this.strayWords > MAX_STRAY_WORDS) this.words.stop();
    } else if (word === "$end") {
      const [keyword, ...body] = this.section;
      this.section = undefined;
      this.declare(keyword, body);
    } else if (this.section.push(word) > MAX_WORDS_IN_SECTION) {
      this.words.refuse(`${this.section[0].slice(0, 20)} has no $end within ${MAX_WORDS_IN_SECTION} words`);
    }
  }

  private declare(keyword: string, body: string[]): void {
    const text = body.join(" ");
    if (keyword === "$var") this.declareVariable(body);
    else if (keyword === "$upscope") this.scope = this.scope.slice(0, -1);
    else if (keyword === "$scope") {
      this.scope = [...this.scope, body.slice(1).join(" ")];
      if (this.scope.length > MAX_NESTING) this.words.refuse(`scopes nest deeper than the limit of ${MAX_NESTING}`);
    } else if (keyword === "$timescale") {
      const [, count, unit] = /^(\d+(?:\.\d+)?) ?([munpf]?s)$/.exec(text.toLowerCase()) ?? [];
      this.tickUs = Number(count) * US_PER_UNIT[unit] || this.words.refuse(`"${text.slice(0, 40)}" is not a timescale`);
    } else if (keyword === "$comment") {
      this.sampleRateHz ??= parseRate(/channels at (\S+ \S+)/.exec(text)?.[1] ?? "");
    } else if (keyword === "$enddefinitions") {
      this.complete = true;
      this.words.stop();
    }
  }

  private declareVariable([type, size, id, ...reference]: string[]): void {
    const width = Number(size);
    if (!(width >= 0) || reference.length === 0) this.words.refuse("$var needs a type, a width, a code and a name");
    this.simulated ||= type !== "wire" || this.scope.length > 1;
    if (/^(real|event|parameter|string)/.test(type) || width > WIDEST_BUS) return;
    const whole = reference.join(" ").replace(" [", "[");
    const [range = "", left = width - 1, right = 0] = /\[(\d+):(\d+)\]$/.exec(whole) ?? [];
    const stem = whole.slice(0, whole.length - range.length);
    for (let bit = 0; bit < width; bit++) {
      const index = Number(right) + (Number(left) < Number(right) ? -bit : bit);
      this.channels.push({ name: width === 1 ? stem : `${stem}[${index}]`, scope: this.scope, signal: id, bit });
    }
    if (this.channels.length > MAX_CHANNELS) this.words.refuse(`over the limit of ${MAX_CHANNELS} signals`);
  }
}
