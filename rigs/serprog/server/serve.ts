import { once } from "node:events";
import { createServer, type AddressInfo, type Socket } from "node:net";
import type { Duplex } from "node:stream";
import { InputError, messageOf } from "../../../specs/input/input-error";
import type { VirtualClock } from "../../emulator/clock";
import type { Emulator } from "../../emulator/emulator";
import type { SerialAddress, TcpAddress } from "../../link/address";
import { closeSerialPort, openSerialPort } from "../../link/open-link";
import { RigError } from "../../rig";
import { EmulatedProgrammer } from "./emulated-programmer";
import { PLAIN_FIRMWARE, type Firmware } from "./firmware";
import { Session, type SessionOptions } from "./session";

/** A serial line does not show that its host has gone, except by silence. */
const SERIAL_ABANDON_US = 1e6;
const DEFAULT_BAUD_RATE = 115_200;

export interface Bench extends Omit<SessionOptions, "abandonAfterUs"> {
  chip: Emulator;
  /** The chip's clock. The server keeps it up with the host's. */
  clock: VirtualClock;
  firmware?: Firmware;
}

export interface Server {
  /** `HOST:PORT`, or the serial port's path. */
  address: string;
  /** Resolves after `close`, and rejects if the serial port goes away. */
  ended: Promise<void>;
  close(): Promise<void>;
}

function attach(stream: Duplex, bench: Bench, abandonAfterUs?: number): void {
  const { chip, clock, firmware = PLAIN_FIRMWARE, onMistake } = bench;
  const session = new Session(stream, new EmulatedProgrammer(chip, clock, firmware), { ...bench, abandonAfterUs });
  stream.on("data", (bytes: Buffer) => {
    session.take(bytes);
    if (onMistake) for (const { message, section } of chip.violations.splice(0)) onMistake(`${message} (${section})`);
  });
}

/** Serves one host at a time. Others wait their turn, so that none can break in on a write. */
export async function serveTcp(bench: Bench, { host, port }: TcpAddress): Promise<Server> {
  const sockets = new Set<Socket>();
  let turn = Promise.resolve();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on("error", () => socket.destroy()));
    const closed = new Promise((resolve) => socket.once("close", resolve)).then(() => void sockets.delete(socket));
    turn = turn.then(() => attach(socket, bench)).then(() => closed);
  });
  await once(server.listen(port, host), "listening").catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === "EADDRINUSE" ? "the port is in use; port 0 picks a free one" : messageOf(error);
    throw new InputError(`Cannot listen on ${host}:${port}: ${cause}.`);
  });
  const bound = server.address() as AddressInfo;
  const ended = new Promise<void>((resolve) => server.once("close", resolve));
  return {
    address: `${bound.address.includes(":") ? `[${bound.address}]` : bound.address}:${bound.port}`,
    ended,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
      return ended;
    },
  };
}

export async function serveSerial(bench: Bench, { path, baudRate }: SerialAddress): Promise<Server> {
  const port = await openSerialPort(path, baudRate ?? DEFAULT_BAUD_RATE);
  attach(port, bench, SERIAL_ABANDON_US);
  const ended = new Promise<void>((resolve, reject) => {
    const end = (error?: Error | null): void =>
      error ? reject(new RigError(`Lost ${path}: ${messageOf(error)}.`)) : resolve();
    port.on("error", end).on("close", end);
  });
  return { address: path, ended, close: () => closeSerialPort(port) };
}
