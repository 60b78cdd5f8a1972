/** flashrom's serial programmer protocol, version 1. Values are little-endian; there is no framing or checksum. */

export const ACK = 0x06;
export const NAK = 0x15;
export const VERSION = 1;
export const SPI_BUS = 1 << 3;
export const NAME_BYTES = 16;
export const MAP_BYTES = 32;
/** The longest length that fits a u24. A programmer reports "no limit" as 0. */
export const MAX_LENGTH = 0xffffff;
/** The code and the two lengths that come before the data of an SPI operation. */
export const SPI_HEADER_BYTES = 7;
/** The name by which `at45 emulate` tells a client that its chip is not real. */
export const EMULATOR_NAME = "at45-emulator";

export const CODES = {
  noOp: 0x00,
  version: 0x01,
  commandMap: 0x02,
  name: 0x03,
  bufferSize: 0x04,
  buses: 0x05,
  longestSend: 0x08,
  sync: 0x10,
  longestReceive: 0x11,
  setBus: 0x12,
  spi: 0x13,
  setClock: 0x14,
  pinDrivers: 0x15,
} as const;

export const littleEndian = (value: number, length: number): number[] =>
  Array.from({ length }, (_, at) => (value >>> (8 * at)) & 0xff);

export const numberIn = (bytes: Uint8Array): number => bytes.reduceRight((value, byte) => value * 256 + byte, 0);

export const clockRequest = (hz: number): Uint8Array => Uint8Array.of(CODES.setClock, ...littleEndian(hz, 4));

export function spiRequest(send: Uint8Array, receive: number): Uint8Array {
  const request = new Uint8Array(SPI_HEADER_BYTES + send.length);
  request.set([CODES.spi, ...littleEndian(send.length, 3), ...littleEndian(receive, 3)]);
  request.set(send, SPI_HEADER_BYTES);
  return request;
}

export const mapHas = (map: Uint8Array, code: number): boolean => (map[code >> 3] & (1 << (code & 7))) !== 0;
