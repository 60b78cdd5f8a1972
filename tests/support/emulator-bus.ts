import { Emulator, VirtualClock, type BusSettings, type EmulatorOptions } from "../../rigs/emulator";

export const bytes = (text: string) => Uint8Array.from(Buffer.from(text.replaceAll(" ", ""), "hex"));
export const hex = (data: Uint8Array) =>
  Buffer.from(data)
    .toString("hex")
    .toUpperCase()
    .replace(/..(?!$)/g, "$& ");
export const times = (count: number, byte: string) => Array(count).fill(byte).join(" ");

/** Every page starts with its own number, in two bytes. Each later byte holds the low byte of its offset. */
function numberedImage(length: number, pageSize: number) {
  const image = new Uint8Array(length);
  const page = Uint8Array.from({ length: pageSize }, (_, at) => at);
  for (let number = 0; number * pageSize < length; number++) {
    page.set([number >> 8, number]);
    image.set(page, number * pageSize);
  }
  return image;
}

/** A chip that holds numbered pages, driven in hex. Frames take no time unless they give a clock rate. */
export function busTo(part: string, options: Partial<EmulatorOptions> = {}) {
  const clock = new VirtualClock();
  const blank = new Emulator({ part, pageSize: options.pageSize });
  const original = numberedImage(blank.image().length, blank.pageSize);
  const chip = new Emulator({ part, clock, image: original, ...options });
  const send = (text: string, receive = 0, bus?: BusSettings) => hex(chip.transfer(bytes(text), receive, bus));
  const settle = () => {
    while (chip.nextEventUs < Infinity) clock.advance(chip.nextEventUs - clock.nowUs());
  };
  const pagesWhere = (matches: (now: Buffer, before: Uint8Array) => boolean) => {
    const [image, size] = [Buffer.from(chip.image().buffer), chip.pageSize];
    const runs: number[][] = [];
    for (let page = 0; page * size < image.length; page++) {
      const range = [page * size, (page + 1) * size];
      if (!matches(image.subarray(...range), original.subarray(...range))) continue;
      if (runs.at(-1)?.[1] === page - 1) runs[runs.length - 1][1] = page;
      else runs.push([page, page]);
    }
    return runs.map(([from, to]) => (from === to ? from : `${from}-${to}`)).join(", ");
  };
  return {
    chip,
    clock,
    send,
    settle,
    /** Sends each frame and lets it finish. */
    run: (...frames: string[]) => frames.forEach((frame) => (send(frame), settle())),
    /** Sends a frame whose last byte has only `bits` bits. */
    cut(text: string, bits: number) {
      const frame = bytes(text);
      chip.select();
      chip.exchange(frame.subarray(0, -1));
      chip.exchangeBits(frame[frame.length - 1], bits);
      chip.deselect();
    },
    pin(name: "wp" | "reset", high: boolean) {
      chip.setPin(name, high);
      chip.delay(10);
    },
    powerCycle() {
      chip.setPower(false);
      chip.delay(300);
      chip.setPower(true);
      chip.delay(20_000);
    },
    /** The status, without COMP, which is undefined until a compare has run. */
    status(length = 1) {
      return hex(chip.transfer([0xd7], length).map((byte, at) => (at === 0 ? byte & 0xbf : byte)));
    },
    isBusy: () => (chip.transfer([0xd7], 1)[0] & 0x80) === 0,
    /** SO, with the clock stopped. */
    so: () => (chip.output().levels >> 1) & 1,
    changedPages: () => pagesWhere((now, before) => !now.equals(before)),
    erasedPages: () => pagesWhere((now) => now.equals(Buffer.alloc(now.length, 0xff))),
    /** Takes the violations so far, each as its kind and section. */
    violations: () => chip.violations.splice(0).map(({ kind, section }) => `${kind} ${section}`),
  };
}
