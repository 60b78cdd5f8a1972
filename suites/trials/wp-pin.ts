import { setPin } from "../../rigs/driver/settle";
import type { Bench } from "../harness/case";
import { generously } from "./time-checks";

/** Sets WP, and gives the chip time to notice. */
export async function setWp(bench: Bench, high: boolean): Promise<void> {
  await bench.chip.run([setPin("wp", high), generously(bench, high ? "tWPD" : "tWPE")]);
}
