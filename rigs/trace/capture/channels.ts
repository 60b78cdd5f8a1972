/** Which channel is which pin. */
import { InputError } from "../../../specs/input/input-error";
import { didYouMean } from "../../../specs/input/suggest";
import { PINS, wiredPins, type Capture, type Channel, type Pin, type Wiring } from "./capture";

/** A channel's name or number for each pin that the user names. */
export type ChannelChoices = Partial<Record<Pin, string>>;

/** In place of a channel: the pin is tied high, or is to be left out. */
export const TIED_HIGH = "high";
const LEFT_OUT = "none";

const BUS: Pin[] = ["cs", "sck", "si", "so"];
const MAX_NAMES_SHOWN = 24;

/** The surest names come first: a simulation has a `clk` of its own beside `sck`. */
const USUAL_NAMES: Record<Pin, RegExp[]> = {
  cs: [/^n?(cs|ss|ssel|chipselect)[nb]?\d?$/, /^n?(ce|sel|select|enable)[nb]?$/],
  sck: [/^(sck|sclk|spiclk|spiclock)$/, /^(clk|clock|scl)$/],
  si: [/^(mosi|copi|pico|simo)$/, /^(si|io0|sio0|dq0)$/, /^(sdi|di|din)$/],
  so: [/^(miso|cipo|poci|somi)$/, /^(so|io1|sio1|dq1)$/, /^(sdo|do|dout)$/],
  wp: [/^(n?wp[nb]?|io2|sio2|dq2)$/],
  reset: [/^(n?(reset|rst)[nb]?|io3|sio3|dq3)$/],
  ready: [/^(rdy|ready|rdybusy|rdybsy)$/],
  vcc: [/^(vcc|vdd)$/],
};

export const pathOf = ({ scope, name }: Channel): string => [...scope, name].join(".");

/** Simulators declare one wire in every module that it passes through. */
const distinct = (channels: Channel[]): Channel[] =>
  [
    ...new Map(channels.toReversed().map((channel) => [`${channel.bit} ${channel.signal}`, channel])).values(),
  ].reverse();

function listed(channels: Channel[]): string {
  const names = channels.slice(0, MAX_NAMES_SHOWN).map((it) => (it.scope.length > 1 ? pathOf(it) : it.name));
  const more = channels.length > names.length ? ` and ${channels.length - names.length} more` : "";
  return (names.join(", ") || "none") + more;
}

export function wire(file: string, capture: Capture, choices: ChannelChoices): Wiring {
  const wiring: Wiring = {};
  for (const pin of PINS) {
    const choice = choices[pin];
    if (choice === undefined || (!BUS.includes(pin) && [TIED_HIGH, LEFT_OUT].includes(choice))) continue;
    wiring[pin] = chosen(file, capture.channels, pin, choice);
  }
  const taken = Object.values(wiring);
  const free = capture.channels.filter(
    (it) => !taken.some(({ signal, bit }) => signal === it.signal && bit === it.bit),
  );
  for (const pin of new Set([...BUS, ...(capture.simulated ? [] : PINS)])) {
    if (choices[pin] !== undefined) continue;
    const found = byUsualName(free, pin, wiring.cs);
    if (found.length > 1) {
      throw new InputError(`${file}: ${pin.toUpperCase()} could be ${listed(found)}. Choose with --${pin}.`);
    }
    wiring[pin] = found[0];
  }
  const missing = BUS.filter((pin) => !wiring[pin]);
  if (missing.length > 0) {
    throw new InputError(
      `${file}: no channel has a usual name for ${missing.join(", ").toUpperCase()}. ` +
        `Give ${missing.map((pin) => `--${pin} NAME`).join(" ")}. The channels are: ${listed(capture.channels)}.`,
    );
  }
  for (const [pin, channel] of wiredPins(wiring)) {
    const [first] = wiredPins(wiring).filter(([, other]) => other === channel);
    if (first[0] !== pin) throw new InputError(`${file}: --${first[0]} and --${pin} both name ${channel.name}.`);
  }
  return wiring;
}

function chosen(file: string, channels: Channel[], pin: Pin, choice: string): Channel {
  const ways: ((channel: Channel, index: number) => boolean)[] = [
    (channel) => pathOf(channel) === choice,
    (channel) => `.${pathOf(channel)}`.endsWith(`.${choice}`),
    (channel) => `.${pathOf(channel)}`.toLowerCase().endsWith(`.${choice.toLowerCase()}`),
    ({ name }) => /^(?:d|ch|channel)[ _]?(\d+)$/i.exec(name)?.[1] === choice,
    (_, index) => String(index) === choice,
  ];
  for (const way of ways) {
    const found = distinct(channels.filter(way));
    if (found.length > 1) throw new InputError(`${file}: --${pin} ${choice} could be ${listed(found)}.`);
    if (found.length === 1) return found[0];
  }
  const hint = didYouMean(choice, new Set(channels.map(({ name }) => name)));
  throw new InputError(
    `${file}: --${pin}: no channel is named "${choice}".${hint} The channels are: ${listed(channels)}.`,
  );
}

/** `SPI - MOSI`, `flash_cs_n`, `CS#` and `io[1]` are known by how they end. */
function endings(name: string): string[] {
  const words = name.toLowerCase().match(/[a-z0-9]+/g) ?? [];
  while (words.length > 1 && /^(n|b|l|i|o|ni|no|pin|pad)$/.test(words[words.length - 1])) words.pop();
  return [words.slice(-1).join(""), words.slice(-2).join("")];
}

function byUsualName(channels: Channel[], pin: Pin, cs?: Channel): Channel[] {
  const named = USUAL_NAMES[pin].map((usual) =>
    channels.filter(({ name }) => endings(name).some((it) => usual.test(it))),
  );
  const surest = named.find((found) => found.length > 0) ?? [];
  const besideCs = surest.filter(({ scope }) => scope.join(".") === cs?.scope.join("."));
  const depth = surest.reduce((least, { scope }) => Math.min(least, scope.length), Infinity);
  return distinct(besideCs.length > 0 ? besideCs : surest.filter(({ scope }) => scope.length === depth));
}
