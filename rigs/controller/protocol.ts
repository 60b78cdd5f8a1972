/** The numbers of docs/controller-protocol.md. */

export const PROTOCOL_VERSION = 1;
export const DEFAULT_BAUD_RATE = 500_000;

export const MESSAGE = {
  hello: 0x01,
  run: 0x02,
  query: 0x03,
  info: 0x81,
  result: 0x82,
  missing: 0x83,
  damaged: 0x84,
  refused: 0x85,
} as const;

export const OP = {
  bus: 1,
  select: 2,
  deselect: 3,
  send: 4,
  fill: 5,
  read: 6,
  check: 7,
  widen: 8,
  bits: 9,
  watch: 10,
  wait: 11,
  delay: 12,
  line: 13,
  sense: 14,
  probe: 15,
} as const;

/** In the order of their codes, from 0. */
export const STATUSES = [
  "done",
  "full",
  "not-ready",
  "malformed",
  "deselected",
  "power-off",
  "loose-wp",
  "loose-reset",
  "loose-power",
  "loose-ready",
] as const;
export type Status = (typeof STATUSES)[number];

/** In the order of their bits, from bit 0. */
export const WIRES = ["wp", "reset", "ready", "power", "dual", "quad"] as const;
export type Wire = (typeof WIRES)[number];

export const wiresIn = (mask: number): Wire[] => WIRES.filter((_, bit) => mask & (1 << bit));

export const LINE = { wp: 0, reset: 1, power: 2 } as const;
export const PATTERN = { constant: 0, xorshift: 1, invertedXorshift: 2 } as const;
export const CHUNK = { raw: 0, uniform: 1, matched: 2 } as const;
export const BUS_FLAG = { mode3: 1, byHand: 2 } as const;
export const WAIT_FLAG = { ready: 1, busy: 2 } as const;

export const CHUNK_BYTES = 256;
export const MOST_HALVINGS = 13;
export const RESULT_HEAD_BYTES = 3;
/** The most room that the board asks for before it starts an operation, other than a read. */
export const ROOM_BYTES = 56;

export interface BoardInfo {
  firmware: string;
  simulated: boolean;
  /** Whether each halving of the top clock is a clock that the board really makes. */
  exactClocks: boolean;
  sockets: number;
  /** The wires that the firmware's pin map has. */
  declared: Wire[];
  /** The step of the board's clock. */
  tickUs: number;
  topClockHz: number;
  requestBytes: number;
  resultBytes: number;
}
