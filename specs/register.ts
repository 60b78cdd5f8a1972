import type { RegisterFieldSpec } from "./schema";

export interface Field {
  /** Counted from 0. */
  byte: number;
  mask: number;
  /** The bits under `mask`, where the datasheet fixes them. */
  value?: number;
}

export function toField({ byte = 1, bits, value }: RegisterFieldSpec): Field {
  const [high, low = high] = bits.split(":").map(Number);
  return {
    byte: byte - 1,
    mask: (2 << high) - (1 << low),
    value: value === undefined ? undefined : parseInt(value, 2) << low,
  };
}

/** The layout of the status or configuration register. */
export class Register {
  readonly fields: Record<string, Field>;
  readonly length: number;

  constructor(specs: Record<string, RegisterFieldSpec>) {
    this.fields = Object.fromEntries(Object.entries(specs).map(([id, spec]) => [id, toField(spec)]));
    this.length = Math.max(0, ...Object.values(this.fields).map(({ byte }) => byte)) + 1;
  }

  /** Whether a flag is set. One that this part lacks is clear. */
  isSet(id: string, bytes: Uint8Array): boolean {
    const field = this.fields[id];
    return field !== undefined && (bytes[field.byte] & field.mask) !== 0;
  }

  /** Whether a fixed field holds the datasheet's value. */
  holdsFixed(id: string, bytes: Uint8Array): boolean {
    const { byte, mask, value } = this.fields[id];
    return (bytes[byte] & mask) === value;
  }
}
