/** Builds the controller's firmware for an ATmega328P, with the Arduino core and toolchain that Debian ships. */
import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../specs/input/input-error";
import { packageRoot } from "../../specs/package-root";

export interface Firmware {
  hexFile: string;
  flash: Uint8Array;
  /** The RAM that variables take. The stack has the rest. */
  staticRamBytes: number;
  mhz: number;
  /** Where the Arduino functions `loop` and `yield` start, in words. */
  loopAddress: number;
  yieldAddress: number;
}

const SKETCH = join(packageRoot, "rigs", "firmware");
const ARDUINO = process.env.ARDUINO_AVR ?? "/usr/share/arduino/hardware/arduino/avr";
const CORE = join(ARDUINO, "cores", "arduino");
const SPI = join(ARDUINO, "libraries", "SPI", "src");
const CORE_C = ["wiring.c", "wiring_digital.c"];
const CORE_CPP = ["HardwareSerial.cpp", "HardwareSerial0.cpp", "Print.cpp", "abi.cpp"];
const TARGET = ["-mmcu=atmega328p", "-Os", "-flto", "-ffunction-sections", "-fdata-sections", "-DARDUINO=10807"];
const CPP = ["-std=gnu++11", "-fno-exceptions", "-fno-threadsafe-statics", "-x", "c++"];
const STRICT = ["-Wall", "-Wextra", "-Wshadow", "-Werror"];
const RAM_START = 0x800100;

function compile(folder: string, mhz: number, sketchFiles: string[]): void {
  if (!existsSync(CORE) || spawnSync("avr-gcc", ["--version"]).error) {
    throw new InputError(
      "The firmware needs an AVR toolchain and the Arduino core: sudo apt-get install arduino-core-avr gcc-avr avr-libc. " +
        `If the core is not in ${ARDUINO}, set ARDUINO_AVR to its folder.`,
    );
  }
  const run = (tool: string, ...args: string[]): void =>
    void execFileSync(tool, args, { cwd: folder, stdio: ["ignore", "ignore", "inherit"] });
  const includes = [CORE, SPI, join(ARDUINO, "variants", "eightanaloginputs")].map((path) => `-I${path}`);
  const flags = ["-c", ...TARGET, `-DF_CPU=${mhz}000000L`, ...includes];
  const inCore = (name: string): string => join(CORE, name);
  run("avr-gcc", ...flags, "-w", ...CORE_C.map(inCore));
  run("avr-g++", ...flags, "-w", ...CPP, ...CORE_CPP.map(inCore), join(SPI, "SPI.cpp"));
  // Left out of link-time optimisation, so that `loop` and `yield` stay functions that the simulator can find.
  run("avr-gcc", ...flags, "-w", "-fno-lto", inCore("hooks.c"), inCore("main.cpp"));
  run("avr-g++", ...flags, ...STRICT, ...CPP, ...sketchFiles.filter((file) => !file.endsWith(".h")));
  const objects = readdirSync(folder);
  run("avr-gcc", ...TARGET, ...STRICT, "-Wl,--gc-sections", "-o", "firmware.elf", ...objects);
  run("avr-objcopy", "-O", "ihex", "-R", ".eeprom", "firmware.elf", "firmware.hex");
  run("avr-objcopy", "-O", "binary", "-R", ".eeprom", "firmware.elf", "firmware.bin");
  for (const object of objects) rmSync(join(folder, object));
}

/** Builds into a folder named after the sources, unless it is already there. */
export function buildFirmware(mhz = 16): Firmware {
  const files = readdirSync(SKETCH)
    .filter((name) => /\.(ino|cpp|h)$/.test(name))
    .map((name) => join(SKETCH, name));
  const hash = createHash("sha256").update([ARDUINO, ...TARGET, ...CPP, ...CORE_C, ...CORE_CPP].join());
  for (const file of files) hash.update(readFileSync(file));
  const builds = join(packageRoot, "dist", "firmware");
  const folder = join(builds, `${mhz}mhz-${hash.digest("hex").slice(0, 12)}`);
  if (!existsSync(folder)) {
    mkdirSync(builds, { recursive: true });
    const scratch = mkdtempSync(join(builds, "building-"));
    try {
      compile(scratch, mhz, files);
      renameSync(scratch, folder);
    } catch (error) {
      rmSync(scratch, { recursive: true });
      // Another process may have finished the same build first.
      if (!existsSync(folder)) throw error;
    }
  }
  const symbols = execFileSync("avr-nm", [join(folder, "firmware.elf")], { encoding: "utf8" });
  const addressOf = (name: string): number =>
    parseInt(new RegExp(`^(\\w+) . ${name}$`, "m").exec(symbols)?.[1] ?? "", 16);
  return {
    hexFile: join(folder, "firmware.hex"),
    flash: readFileSync(join(folder, "firmware.bin")),
    staticRamBytes: addressOf("_end") - RAM_START,
    mhz,
    loopAddress: addressOf("loop") / 2,
    yieldAddress: addressOf("yield") / 2,
  };
}
