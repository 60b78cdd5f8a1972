import { InputError } from "../../specs/input/input-error";

export interface TcpAddress {
  host: string;
  port: number;
}

export interface SerialAddress {
  path: string;
  baudRate?: number;
}

/** `HOST:PORT`, `[IPv6]:PORT`, or only a port, which means loopback. */
export function parseHostPort(text: string): TcpAddress {
  const [, host, port] = /^(?:(\[[^\]]+\]|[^:]*):)?(\d{1,5})$/.exec(text) ?? [];
  if (port === undefined || Number(port) > 65535) {
    throw new InputError(`"${text}" is not HOST:PORT with a port up to 65535, such as 127.0.0.1:4545.`);
  }
  return { host: host?.replace(/^\[|\]$/g, "") || "127.0.0.1", port: Number(port) };
}

/** `tcp://host:port`, or a serial port with an optional `:baud`. */
export function parseLinkAddress(text: string): TcpAddress | SerialAddress {
  return text.startsWith("tcp://") ? parseHostPort(text.slice("tcp://".length)) : parseSerialAddress(text);
}

export function parseSerialAddress(text: string): SerialAddress {
  const [, path, baud] = /^(.*?)(?::(\d+))?$/.exec(text) ?? [];
  if (!path || path.includes("://")) {
    throw new InputError(`"${text}" is neither a serial port, such as /dev/ttyACM0 or COM3, nor tcp://host:port.`);
  }
  if (baud !== undefined && !(Number(baud) >= 300 && Number(baud) <= 20e6)) {
    throw new InputError(`${text}: the baud rate must be from 300 to 20000000.`);
  }
  return { path, baudRate: baud === undefined ? undefined : Number(baud) };
}
