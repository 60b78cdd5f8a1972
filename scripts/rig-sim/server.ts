import { createServer, type AddressInfo, type Socket } from "node:net";
import type { TcpAddress } from "../../rigs/link/address";
import { hostNowUs } from "../../rigs/link/host-time";
import { InputError, messageOf } from "../../specs/input/input-error";
import type { Noise } from "./noise";
import type { Simulator } from "./simulator";

export interface Serving {
  /** `HOST:PORT`. */
  address: string;
  close(): Promise<void>;
}

/** Like an Arduino whose port is opened, the board resets on each connection and is deaf for a while. */
const BOOT_US = 150e3;
const SLICE_US = 20e3;
const IDLE_MS = 10;
/** A stall of this process is not the host's silence, so the board is not made to live through it. */
const LONGEST_CATCH_UP_US = 50e3;

/**
 * Offers the board's serial port on TCP, to one host at a time. The simulated clock runs as fast as it can while the
 * board works, and with real time while the board waits for the host.
 */
export async function serve(
  simulator: Simulator,
  address: TcpAddress,
  noise: Noise,
  afterSlice?: () => void,
): Promise<Serving> {
  const hosts: Socket[] = [];
  let idleSinceUs: number | undefined;
  let cancel = (): void => {};

  const catchUp = (): void => {
    if (idleSinceUs !== undefined) simulator.pass(Math.min(hostNowUs() - idleSinceUs, LONGEST_CATCH_UP_US));
    idleSinceUs = undefined;
  };
  const turn = (): void => {
    cancel();
    catchUp();
    const idle = simulator.work(SLICE_US);
    const sent = noise.pass(simulator.read());
    if (sent.length > 0) hosts[0]?.write(Uint8Array.from(sent));
    afterSlice?.();
    if (idle) {
      idleSinceUs = hostNowUs();
      const timer = setTimeout(turn, IDLE_MS);
      cancel = () => clearTimeout(timer);
    } else {
      const immediate = setImmediate(turn);
      cancel = () => clearImmediate(immediate);
    }
  };
  const attach = (host: Socket): void => {
    catchUp();
    simulator.reset(BOOT_US);
    host.on("data", (bytes: Buffer) => {
      catchUp();
      simulator.write(noise.pass(bytes));
      turn();
    });
  };

  const server = createServer({ noDelay: true }, (host) => {
    host.on("error", () => host.destroy());
    host.on("close", () => {
      const place = hosts.indexOf(host);
      if (place >= 0) hosts.splice(place, 1);
      if (place === 0 && hosts.length > 0) attach(hosts[0]);
    });
    if (hosts.push(host) === 1) attach(host);
  });
  await new Promise<void>((resolve, reject) => {
    server.once("error", (error) =>
      reject(new InputError(`Cannot listen on ${address.host}:${address.port}: ${messageOf(error)}`)),
    );
    server.listen(address, resolve);
  });
  turn();
  const bound = server.address() as AddressInfo;
  return {
    address: `${bound.family === "IPv6" ? `[${bound.address}]` : bound.address}:${bound.port}`,
    async close() {
      cancel();
      for (const host of hosts.splice(0)) host.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
