import { selfTest } from "../rigs/controller/self-test";
import type { RigConfig } from "../rigs/rig-file";
import { InputError } from "../specs/input/input-error";
import { describeFirmware, frame, openBench, serveBench, type BenchOptions } from "./support/controller";

const EVERY_WIRE: RigConfig["wired"] = ["wp", "reset", "ready", "power", "dual", "quad"];

async function findings(options: BenchOptions, config: Partial<RigConfig> = { wired: EVERY_WIRE }) {
  const { link } = await serveBench(options);
  const { passed, checks } = await selfTest({ link, ...config });
  const odd = checks.filter(({ status }) => status !== "ok").map(({ name, status }) => `${name}: ${status}`);
  return { passed, odd };
}

describeFirmware("The self-test", () => {
  test("passes a sound rig, and changes nothing that the chip stores", async () => {
    const { link, chip } = await serveBench({ image: "random" });
    const before = chip.image();
    const { passed, checks } = await selfTest({ link, wired: EVERY_WIRE });
    expect(checks.map(({ status }) => status)).toEqual(Array(12).fill("ok"));
    expect(passed).toBe(true);
    expect(Buffer.compare(chip.image(), before)).toBe(0);
    expect(chip.violations).toEqual([]);
  });

  test("tells a loose WP wire from a chip that ignores WP", async () => {
    expect(await findings({ loose: ["wp"] })).toEqual({
      passed: false,
      odd: ["WP: wiring-fault", "Quad I/O: wiring-fault"],
    });
    expect(await findings({ faults: ["wp/ignored"] })).toEqual({
      passed: false,
      odd: ["Socket 1, WP: chip-or-socket"],
    });
  });

  test("tells a loose RESET wire from a chip that ignores RESET", async () => {
    expect((await findings({ loose: ["reset"] })).odd).toEqual(["RESET: wiring-fault", "Quad I/O: wiring-fault"]);
    expect((await findings({ faults: ["reset/ignored"] })).odd).toEqual(["Socket 1, RESET: chip-or-socket"]);
  });

  test("tells a loose RDY/BUSY wire from a chip that holds it low", async () => {
    const part = "at45db021b-2005";
    expect((await findings({ part, loose: ["ready"] })).odd).toContain("RDY/BUSY: wiring-fault");
    expect((await findings({ part, faults: ["busy/pin-stuck-low"] })).odd).toContain(
      "Socket 1, RDY/BUSY: chip-or-socket",
    );
  });

  test("without a rig file, an absent wire is reported and is no fault", async () => {
    expect(await findings({ loose: ["ready"] }, {})).toEqual({ passed: true, odd: ["RDY/BUSY: not-found"] });
  });

  test.each(["cs", "sck", "si", "so"] as const)("a loose %s wire is a wiring fault", async (wire) => {
    expect((await findings({ loose: [wire] })).odd).toContain("Socket 1: wiring-fault");
  });

  test("an empty socket is named", async () => {
    expect((await findings({}, { sockets: 2 })).odd).toEqual(["Socket 2: wiring-fault"]);
  });

  test.each([
    ["a B part", { part: "at45db021b-2005" }, ["WP"]],
    ["a protected chip", { protectionEnabled: true }, ["WP"]],
    ["a chip in quad mode", { part: "at45db322f-b", quadEnabled: true }, ["WP", "RESET"]],
  ])("what %s cannot show is not held against it", async (_, options, pins) => {
    expect(await findings(options)).toEqual({ passed: true, odd: pins.map((pin) => `Socket 1, ${pin}: not-tried`) });
  });

  test("a suspended erase is spared", async () => {
    const { rig, link, chip } = await openBench({ part: "at45db322f-b" });
    await rig.run([frame("7C 00 00 00"), frame("B0")]);
    await rig.close();
    expect((await selfTest({ link })).passed).toBe(true);
    expect(chip.die.sequencer.suspended).toHaveLength(1);
  });
});

test("the self-test refuses a rig that is no controller", async () => {
  await expect(selfTest({ link: "emulator" })).rejects.toThrow(InputError);
});
