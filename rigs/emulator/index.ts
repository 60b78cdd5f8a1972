/** The package's public API: the reference emulator, for testing a driver. */
export { InputError } from "../../specs/input/input-error";
export type { Violation } from "../rig";
export { VirtualClock, type Clock } from "./clock";
export { Emulator, type EmulatorOptions } from "./emulator";
export type { BusSettings, LineLevels } from "./frame";
