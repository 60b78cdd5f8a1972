/** `npm run rig:firmware`: builds the firmware for both clocks of the ATmega328P, and says where it is. */
import { relative } from "node:path";
import { buildFirmware } from "./firmware";
import { runScript } from "./script";

runScript(() => {
  for (const mhz of [16, 8]) {
    const { hexFile, flash, staticRamBytes } = buildFirmware(mhz);
    console.log(
      `ATmega328P at ${mhz} MHz: ${relative(".", hexFile)} (${flash.length} bytes of flash, ${staticRamBytes} of 2048 bytes of RAM)`,
    );
  }
});
