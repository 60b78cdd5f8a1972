/** The package's public API: the reference emulator, for testing a driver. */
export type { Violation } from "../rig";
export { VirtualClock, type Clock } from "./clock";
export { Emulator, type EmulatorOptions } from "./emulator";
