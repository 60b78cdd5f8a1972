import { Random } from "../../rigs/random";

/** A bad serial line. Of the bytes that it damages, it drops half and changes half. */
export class Noise {
  damaged = 0;
  private readonly random: Random;

  constructor(
    private readonly share: number,
    seed: number,
  ) {
    this.random = new Random(seed, "serial noise");
  }

  pass(bytes: Iterable<number>): number[] {
    const passed: number[] = [];
    for (const byte of bytes) {
      if (!this.random.chance(this.share)) {
        passed.push(byte);
        continue;
      }
      this.damaged++;
      if (this.random.chance()) passed.push(byte ^ (1 + this.random.below(255)));
    }
    return passed;
  }
}
