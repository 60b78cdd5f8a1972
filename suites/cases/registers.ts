import { isAll, isErased } from "../../rigs/bytes";
import { hexByte } from "../../specs/notation";
import type { Topic } from "../harness/case";
import { expectThat, skipUnless } from "../harness/outcomes";
import { lockedSectors } from "../trials/locking";
import { expectWorks } from "../trials/prepare";
import { expectGuarded } from "../trials/refusal";

/** What can be checked of the permanent registers without changing them. */
export const registers: Topic = ({ check, part, geometry }) => {
  const { securityUserBytes = 0, securityFactoryBytes = 0 } = part.spec.registers ?? {};

  for (const command of part.all("security-read")) {
    check("security/read", {
      title: "The Security Register holds a factory value, which reads the same each time",
      uses: [command],
      covers: ["rule/security-factory-fixed", "rule/dont-care-bits"],
      profile: "quick",
      readOnly: true,
      async run(bench) {
        const bytes = await bench.chip.send(command, { receive: securityUserBytes + securityFactoryBytes });
        const serial = bytes.subarray(securityUserBytes);
        expectThat(
          !isAll(serial, serial[0]),
          "The factory's half is not a unique value",
          `every byte is ${hexByte(serial[0])}`,
        );
        await expectWorks(bench, command, { dontCare: 0xffffff }, "with its dummy bytes at 1");
        bench.observe("user's half", isErased(bytes.subarray(0, securityUserBytes)) ? "blank" : "programmed");
      },
    });
  }

  for (const command of part.all("lockdown-read")) {
    check("lockdown/read", {
      title: "The Sector Lockdown Register shows each sector as wholly locked or wholly unlocked",
      uses: [command],
      covers: ["rule/dont-care-bits"],
      profile: "quick",
      readOnly: true,
      async run(bench) {
        const register = await bench.chip.send(command, { receive: bench.chip.sectorBytesInUse });
        for (const { name, registerByte, registerMask } of geometry.sectors) {
          const bits = register[registerByte] & registerMask;
          expectThat(
            bits === 0 || bits === registerMask,
            `Sector ${name} is neither locked nor unlocked`,
            `it reads ${hexByte(bits)}`,
          );
        }
        await expectWorks(bench, command, { dontCare: 0xffffff }, "with its dummy bytes at 1");
      },
    });

    check("lockdown/as-found", {
      title: "The sectors that were found locked refuse a program",
      uses: [command],
      covers: ["rule/lockdown-permanent"],
      async run(bench) {
        const locked = await lockedSectors(bench);
        skipUnless(locked.length > 0, "needs a chip that came with a locked sector");
        // A chip that takes this program also takes the one that puts the page back.
        const pages = locked.map(({ firstPage }) => firstPage);
        await expectGuarded(bench, pages, () => true, { when: "though it reads as locked" });
      },
    });
  }
};
