import { connect, createServer, type AddressInfo, type Socket } from "node:net";
import { Emulator, VirtualClock, type EmulatorOptions } from "../../rigs/emulator";
import { parseHostPort } from "../../rigs/link/address";
import { openRigs } from "../../rigs/open/open-rig";
import { Random } from "../../rigs/random";
import { serveSerial, serveTcp, type Bench } from "../../rigs/serprog/server/serve";
import { startAt45 } from "./cli";
import { ptyPair } from "./tools";

const closers: (() => unknown)[] = [];
const closeAfterAll = (close: () => unknown) => void closers.push(close);

afterAll(async () => {
  for (const close of closers.reverse()) await close();
});

type BenchOptions = Partial<EmulatorOptions> & Pick<Bench, "firmware" | "latencyUs"> & { serial?: boolean };

/** An emulated chip and programmer in this process, so that a test can look inside the chip. */
export async function emulatedBench({ serial, firmware, latencyUs, ...options }: BenchOptions = {}) {
  const clock = new VirtualClock();
  const chip = new Emulator({ part: "at45db041d", ...options, clock });
  const mistakes: string[] = [];
  const bench = { chip, clock, firmware, latencyUs, onMistake: (message: string) => void mistakes.push(message) };
  const pty = serial ? await ptyPair() : undefined;
  const server = await (pty ? serveSerial(bench, { path: pty.far }) : serveTcp(bench, { host: "127.0.0.1", port: 0 }));
  server.ended.catch(() => {});
  closeAfterAll(server.close);
  return { chip, clock, mistakes, server, pty, link: `serprog:${pty?.near ?? `tcp://${server.address}`}` };
}

export async function openRig(link: string, maxClockHz?: number) {
  const [rig] = await openRigs({ link, maxClockHz });
  closeAfterAll(() => rig.close());
  return rig;
}

/** `at45 emulate` on a free loopback port. */
export async function startEmulate(...args: string[]) {
  const running = startAt45("emulate", "--listen", "127.0.0.1:0", ...args);
  const [, address] = await running.printed(/listening on (\S+)\n/);
  return { ...running, address, link: `serprog:tcp://${address}` };
}

/** A loopback server that hands each connection to `serve`. Returns its `--rig`. */
export async function fakeDevice(serve: (socket: Socket) => void) {
  const server = createServer({ noDelay: true }, (socket) => {
    closeAfterAll(() => socket.destroy());
    serve(socket.on("error", () => {}));
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  closeAfterAll(() => server.close());
  return `serprog:tcp://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** Gives the bytes to pass on in place of a chunk. `cut` ends the connection once they have gone. */
type Tamper = (bytes: Buffer, cut: () => void) => Uint8Array;

export interface Troubles {
  /** Each piece is held for a random time up to this, and still arrives in order. */
  jitterMs?: number;
  /** Chunks are split at random into pieces of at most this many bytes. */
  fragmentBytes?: number;
  toProgrammer?: Tamper;
  toHost?: Tamper;
  seed?: number;
}

/** A bad cable in front of `address`. `troubles` is read afresh for each chunk, so a test can change it midway. */
export function badLink(address: string, troubles: Troubles) {
  const random = new Random(troubles.seed ?? 1, "link");
  const relay = (from: Socket, to: Socket, direction: "toProgrammer" | "toHost") => {
    let passed: Promise<unknown> = Promise.resolve();
    const later = (action: () => unknown, ms = 0) => {
      const held = ms > 0 && new Promise((resolve) => setTimeout(resolve, ms));
      passed = Promise.all([passed, held]).then(action);
    };
    from.on("close", () => later(() => to.end()));
    from.on("data", (chunk: Buffer) => {
      let cut = false;
      const bytes = troubles[direction]?.(chunk, () => (cut = true)) ?? chunk;
      const { jitterMs = 0, fragmentBytes } = troubles;
      for (let at = 0; at < bytes.length;) {
        const piece = bytes.subarray(at, (at += fragmentBytes ? 1 + random.below(fragmentBytes) : bytes.length));
        later(() => to.write(piece), jitterMs * random.fraction());
      }
      if (cut) from.destroy();
    });
  };
  return fakeDevice((host) => {
    const programmer = connect({ ...parseHostPort(address), noDelay: true }).on("error", () => {});
    relay(host, programmer, "toProgrammer");
    relay(programmer, host, "toHost");
  });
}
