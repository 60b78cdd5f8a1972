import { existsSync } from "node:fs";
import { connect } from "node:net";
import { isatty } from "node:tty";
import type { SerialPort } from "serialport";
import { messageOf } from "../../specs/input/input-error";
import { RigError } from "../rig";
import { parseLinkAddress, type TcpAddress } from "./address";
import { ByteLink } from "./byte-link";

const CONNECT_TIMEOUT_MS = 5000;
const CLOSE_TIMEOUT_MS = 1000;
const HANG_UP_CHECK_MS = 250;

export async function openLink(address: string, defaultBaudRate: number): Promise<ByteLink> {
  const parsed = parseLinkAddress(address);
  if ("host" in parsed) return openSocket(address, parsed);
  const port = await openSerialPort(parsed.path, parsed.baudRate ?? defaultBaudRate);
  return new ByteLink(parsed.path, port, () => closeSerialPort(port));
}

function openSocket(name: string, { host, port }: TcpAddress): Promise<ByteLink> {
  return new Promise((resolve, reject) => {
    const socket = connect({ host, port, noDelay: true });
    const refuse = (cause: string): void => {
      clearTimeout(timer);
      socket.destroy();
      reject(
        new RigError(`Cannot connect to ${name}: ${cause}. Check the address, and that the programmer is running.`),
      );
    };
    const timer = setTimeout(() => refuse("no answer"), CONNECT_TIMEOUT_MS);
    socket.once("error", (error) => refuse(messageOf(error) || "connection refused"));
    socket.once("connect", () => {
      clearTimeout(timer);
      resolve(new ByteLink(name, socket, async () => void socket.destroy()));
    });
  });
}

export async function openSerialPort(path: string, baudRate: number): Promise<SerialPort> {
  // Loaded on demand: its native binding is slow to load, and most runs need no port.
  const { SerialPort } = await import("serialport");
  const port = new SerialPort({ path, baudRate, autoOpen: false });
  const error = await new Promise<Error | null>((resolve) => port.open(resolve));
  if (!error) return closeOnHangUp(port);
  const listed = await SerialPort.list().catch(() => []);
  const present = listed.map((found) => found.path);
  throw new RigError(explainOpenFailure(path, error.message, present));
}

/** A Unix terminal that has hung up reads as empty, which serialport retries for ever. */
function closeOnHangUp(port: SerialPort): SerialPort {
  if (process.platform === "win32") return port;
  const watch = setInterval(() => {
    const fd = port.isOpen ? port.port?.fd : undefined;
    if (fd && !isatty(fd)) port.close(undefined, new Error("the device has gone"));
  }, HANG_UP_CHECK_MS).unref();
  return port.once("close", () => clearInterval(watch));
}

export function closeSerialPort(port: SerialPort): Promise<void> {
  return new Promise((resolve) => {
    setTimeout(resolve, CLOSE_TIMEOUT_MS).unref();
    port.close(() => resolve());
  });
}

export function explainOpenFailure(path: string, cause: string, present: string[]): string {
  if (/lock|busy|temporarily unavailable|access denied/i.test(cause)) {
    return `${path} is busy: another program has it open. Close any serial monitor, flashrom or other at45 run, and try again.`;
  }
  if (/permission denied|not permitted/i.test(cause)) {
    return `Permission denied on ${path}. Add yourself to the group that owns it (sudo usermod -aG dialout $USER) and log in again.`;
  }
  const ports =
    present.length > 0
      ? `Ports present: ${present.join(", ")}.`
      : "No serial ports are present: plug the programmer in.";
  if (/no such file|not found/i.test(cause) || !existsSync(path)) return `There is no serial port ${path}. ${ports}`;
  return `${path} cannot be used as a serial port (${cause.replace(/^Error:? /, "")}). ${ports}`;
}
