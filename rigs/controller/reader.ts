import { RigError } from "../rig";

/** Takes little-endian values from the body of a frame, in order. */
export class Reader {
  private at = 0;

  constructor(private readonly body: Uint8Array) {}

  bytes(length: number): Uint8Array {
    if (this.at + length > this.body.length) {
      throw new RigError("The controller's answer is too short. Flash the firmware that came with this version.");
    }
    return this.body.subarray(this.at, (this.at += length));
  }

  u8(): number {
    return this.bytes(1)[0];
  }

  u16(): number {
    return this.u8() | (this.u8() << 8);
  }

  u32(): number {
    return this.u16() + this.u16() * 0x10000;
  }
}
