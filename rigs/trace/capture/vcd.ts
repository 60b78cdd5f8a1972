import { ALL_HIGH, maskOf, NOT_RECORDED, wiredPins, type Capture, type Wiring } from "./capture";
import { VcdHeader } from "./vcd-header";
import { Words } from "./words";

export async function openVcd(file: string, encoding: string): Promise<Capture> {
  const { channels, sampleRateHz, simulated, tickUs } = await VcdHeader.read(file, encoding);
  return {
    format: "vcd",
    channels,
    sampleRateHz,
    simulated,
    async scan(wiring, onChange) {
      const words = new Words(file, encoding);
      const changes = new ValueChanges(words, wiring, (ticks, levels) => onChange(ticks * tickUs, levels));
      await words.read((text, from, to) => changes.take(text, from, to));
      return changes.end() * tickUs;
    },
  };
}

const SCK = maskOf("sck");
const ZERO = "0".charCodeAt(0);
const DUMP_KEYWORDS = ["$dumpvars", "$dumpall", "$dumpon", "$dumpoff", "$end"];

/** The body of the dump. Changes that share a time take effect together. */
class ValueChanges {
  private readonly taps = new Map<string, { mask: number; bit: number }[]>();
  private ticks = 0;
  private levels = ALL_HIGH & ~SCK;
  private reported = NOT_RECORDED;
  private recording = false;
  private dumpIsOff = false;
  private skipUntil?: string = "$enddefinitions";
  /** A vector's value, which comes in the word before its code. */
  private vector?: string;

  constructor(
    private readonly words: Words,
    wiring: Wiring,
    private readonly onChange: (ticks: number, levels: number) => void,
  ) {
    for (const [pin, { signal, bit }] of wiredPins(wiring)) {
      this.taps.set(signal, [...(this.taps.get(signal) ?? []), { mask: maskOf(pin), bit }]);
    }
  }

  take(text: string, from: number, to: number): void {
    const first = text[from];
    if (this.skipUntil !== undefined) {
      if (text.slice(from, to) === this.skipUntil) this.skipUntil = undefined;
    } else if (this.vector !== undefined) {
      this.assign(text.slice(from, to), this.vector);
      this.vector = undefined;
    } else if (first === "#") this.moveTo(text, from + 1, to);
    else if (first === "0" || first === "1" || "xXzZuUwWlLhH-".includes(first))
      this.assign(text.slice(from + 1, to), first);
    else if ("bBrRsS".includes(first)) this.vector = text.slice(from + 1, to);
    else if (first === "$") this.keyword(text.slice(from, to));
    else this.words.refuse(`${JSON.stringify(text.slice(from, to).slice(0, 20))} is neither a time nor a value`);
  }

  end(): number {
    this.report();
    return this.ticks;
  }

  private keyword(word: string): void {
    if (!DUMP_KEYWORDS.includes(word)) this.skipUntil = "$end";
    if (word === "$dumpoff" || word === "$dumpon") this.dumpIsOff = word === "$dumpoff";
  }

  private assign(code: string, value: string): void {
    const taps = this.taps.get(code);
    if (!taps) return;
    this.recording = true;
    for (const { mask, bit } of taps) {
      // A short vector is filled on the left with 0, or with its first digit if that is x or z.
      const digit = bit < value.length ? value[value.length - 1 - bit] : value[0] === "1" ? "0" : value[0];
      if (digit === "0" || digit === "l" || digit === "L") this.levels &= ~mask;
      // An unknown level reads as pulled up, but makes no clock edge.
      else if (mask !== SCK || digit === "1" || digit === "h" || digit === "H") this.levels |= mask;
    }
  }

  private moveTo(text: string, from: number, to: number): void {
    let ticks = to > from ? 0 : NaN;
    for (let at = from; at < to; at++) {
      const digit = text.charCodeAt(at) - ZERO;
      ticks = digit >= 0 && digit <= 9 ? ticks * 10 + digit : NaN;
    }
    if (ticks === this.ticks) return;
    if (!(ticks > this.ticks && ticks < Infinity)) {
      if (this.words.cutShort) return;
      const cause = ticks < this.ticks ? `is earlier than #${this.ticks} before it` : "is not a time";
      this.words.refuse(`#${text.slice(from, to).slice(0, 30)} ${cause}`);
    }
    this.report();
    this.ticks = ticks;
  }

  private report(): void {
    const levels = this.recording && !this.dumpIsOff ? this.levels : NOT_RECORDED;
    if (levels !== this.reported) this.onChange(this.ticks, levels);
    this.reported = levels;
  }
}
