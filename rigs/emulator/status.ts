import type { Register } from "../../specs/register";
import type { Die } from "./die";

/** The status and configuration registers, composed from the state of the die at the moment of reading. */
export class Status {
  compareDiffers = false;
  operationFailed = false;
  private undefinedBits = 0;

  constructor(private readonly die: Die) {
    this.powerUp();
  }

  powerUp(): void {
    [this.undefinedBits] = this.die.undefine(new Uint8Array(1));
    this.compareDiffers = (this.undefinedBits & 0x40) !== 0;
    this.operationFailed = false;
  }

  /** The flag with this id in the spec, or nothing if the datasheet gives it no meaning. */
  flag(id: string): boolean | undefined {
    const { sequencer, registers, geometry, part } = this.die;
    switch (id) {
      case "ready":
      case "readyAgain":
        return !sequencer.running;
      case "compare":
        return this.compareDiffers;
      case "protect":
        return registers.protectionOn && part.spec.registers !== undefined;
      case "binaryPages":
        return geometry.binary;
      case "epe":
        return this.operationFailed;
      case "sle":
        return !registers.frozen;
      case "ps1":
      case "ps2":
      case "es":
        return sequencer.isSuspended(id);
      case "qe":
        return registers.quadEnabled;
      default:
        return undefined;
    }
  }

  byteOf(register: Register, index: number): number {
    let bits = 0;
    for (const id in register.fields) {
      const { byte, mask, value } = register.fields[id];
      if (byte !== index) continue;
      const flag = value === undefined ? this.flag(id) : undefined;
      bits |= value ?? (flag === undefined ? this.undefinedBits & mask : flag ? mask : 0);
    }
    return bits;
  }
}
