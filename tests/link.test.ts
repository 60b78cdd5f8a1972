import fc from "fast-check";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseLinkAddress } from "../rigs/link/address";
import { hostNowUs, sleepUntil } from "../rigs/link/host-time";
import { explainOpenFailure, openLink, openSerialPort } from "../rigs/link/open-link";
import { InputError } from "../specs/input/input-error";
import { tempFolder } from "./support/cli";
import { emulatedBench } from "./support/serprog";
import { describeWith, ptyPair } from "./support/tools";

test.each([
  ["/dev/ttyACM0", { path: "/dev/ttyACM0" }],
  ["/dev/ttyUSB0:2000000", { path: "/dev/ttyUSB0", baudRate: 2_000_000 }],
  ["COM3:9600", { path: "COM3", baudRate: 9600 }],
  ["/dev/serial/by-path/pci-0000:00:14.0-usb-0:1:1.0", { path: "/dev/serial/by-path/pci-0000:00:14.0-usb-0:1:1.0" }],
  ["tcp://bench.local:4545", { host: "bench.local", port: 4545 }],
  ["tcp://[::1]:23", { host: "::1", port: 23 }],
])("the address %s", (text, address) => expect(parseLinkAddress(text)).toEqual(address));

test.each(["", "tcp://bench", "tcp://bench:65536", "http://bench:80", "COM3:5"])("%j is not an address", (text) => {
  expect(() => parseLinkAddress(text)).toThrow(InputError);
});

test("any text is an address or an input error", () => {
  const texts = fc.tuple(fc.constantFrom("", "tcp://", "/dev/", "tcp://["), fc.string(), fc.constantFrom("", ":600"));
  const property = fc.property(texts, (parts) => {
    try {
      const address = parseLinkAddress(parts.join(""));
      return "host" in address ? address.host !== "" && address.port <= 65_535 : address.path !== "";
    } catch (error) {
      return error instanceof InputError;
    }
  });
  fc.assert(property, { seed: 1 });
});

test("a sleep never ends early", async () => {
  for (const us of [0, 30, 400, 1100, 2300, 5000]) {
    const dueUs = hostNowUs() + us;
    await sleepUntil(dueUs);
    expect(hostNowUs()).toBeGreaterThanOrEqual(dueUs);
  }
});

describe("a link that cannot be opened says what to do", () => {
  test("a missing port lists those present", async () => {
    await expect(openLink(join(tempFolder(), "ttyACM9"), 9600)).rejects.toThrow(/no serial port .*ttyACM9\. .*present/);
    expect(explainOpenFailure("COM9", "Opening COM9: File not found", ["COM1", "COM3"])).toContain("COM1, COM3");
  });

  test("a permission error names the group", () => {
    expect(explainOpenFailure("/dev/ttyACM0", "Error: Permission denied, cannot open", [])).toContain("dialout");
  });

  test("a plain file is not a port", async () => {
    const file = join(tempFolder(), "notes");
    writeFileSync(file, "");
    await expect(openLink(file, 9600)).rejects.toThrow("cannot be used as a serial port");
  });

  test("a closed TCP port", async () => {
    const { server } = await emulatedBench();
    await server.close();
    await expect(openLink(`tcp://${server.address}`, 9600)).rejects.toThrow("that the programmer is running");
  });

  describeWith("socat")("a serial port", () => {
    test("that is in use", async () => {
      const { near } = await ptyPair();
      const first = await openLink(near, 9600);
      await expect(openLink(near, 9600)).rejects.toThrow("another program has it open");
      await first.close();
    });
  });
});

describeWith("socat")("a serial port that is unplugged", () => {
  test("between two reads closes with an error", async () => {
    const { near, socat } = await ptyPair();
    const port = await openSerialPort(near, 9600);
    socat.child.kill();
    await socat.finished;
    expect(await once(port.resume(), "close")).toMatchObject([{ message: "the device has gone" }]);
  }, 20_000);
});
