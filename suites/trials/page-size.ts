import { Frames } from "../../rigs/driver/frames";
import type { Geometry } from "../../specs/geometry";
import type { Bench } from "../harness/case";
import { expectBytes } from "../harness/mismatch";
import { expectThat, skipUnless } from "../harness/outcomes";
import { skipIfWpIsTiedLow, sectorBitsOf } from "./protection";

const HALF = 8;

/** Data is undefined across a change of page size, and a sector that is not writable could not be put back. */
export function skipIfDataCouldNotComeBack(bench: Bench): void {
  const { chip, found } = bench;
  skipIfWpIsTiedLow(bench);
  const locks = found.lockdownRegister && sectorBitsOf(found.lockdownRegister, chip.geometry);
  skipUnless(!locks?.some(Boolean), "needs a chip without locked sectors, whose data the switch could lose");
}

/** Checks the status bit, and that buffer 1 wraps where `geometry` says. */
export async function expectPageSize({ chip, fresh }: Bench, geometry: Geometry, when: string): Promise<void> {
  const { part } = chip;
  const { pageSize } = geometry;
  expectThat(
    (await chip.flag("binaryPages")) === geometry.binary,
    `The status does not show ${pageSize}-byte pages ${when}`,
  );
  const frames = new Frames(part, geometry, chip.guard.capabilities);
  const data = fresh(2 * HALF);
  const wrapped = await chip.receive([
    frames.of(part.command("buffer-write", 1), { byte: pageSize - HALF, data }),
    frames.of(part.command("buffer-read", 1), { receive: HALF }),
  ]);
  expectBytes(wrapped, data.subarray(HALF), `The buffer does not wrap after ${pageSize} bytes ${when}`);
}
