import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { encodeFrame, FrameDecoder } from "../rigs/controller/framing";
import { openController } from "../rigs/controller/open-controller";
import { Random } from "../rigs/random";
import { RigError, type Step } from "../rigs/rig";
import { InputError } from "../specs/input/input-error";
import { describeFirmware, frame, openBench, untilReady } from "./support/controller";

const readId = frame("9F", { receive: 1 });

describeFirmware("The controller's link", () => {
  test.each([
    [1000, 60],
    [400, 16],
  ])("with 1 byte in %d damaged, every frame reaches the chip once and comes back right", async (oneIn, pages) => {
    const { rig, chip, noise } = await openBench({ noise: 1 / oneIn });
    const programs = jest.spyOn(chip.die.sequencer, "start");
    const image = new Random(3).bytes(pages * 264).reverse();
    for (let page = 0; page < pages; page++) {
      const data = [page >> 7, page << 1, 0, ...image.subarray(page * 264, (page + 1) * 264)];
      await rig.run([frame("82", { data }), untilReady()]);
    }
    const [read] = await rig.run([frame("03 00 00 00", { receive: image.length })]);
    expect(read.data).toEqual(image);
    expect(programs).toHaveBeenCalledTimes(pages);
    expect(chip.violations).toEqual([]);
    expect(noise.damaged).toBeGreaterThan(25);
  });

  test.each([
    ["request", 0x02],
    ["result", 0x82],
  ])("a %s that is lost whole is made good, and runs once", async (_, type) => {
    const { rig, chip, noise } = await openBench();
    const select = jest.spyOn(chip, "select");
    let lost = 0;
    jest.spyOn(noise, "pass").mockImplementation((bytes) => ([...bytes][1] === type && lost++ === 0 ? [] : [...bytes]));
    expect((await rig.run([readId]))[0].data[0]).toBe(0x1f);
    expect(lost).toBeGreaterThan(1);
    expect(select).toHaveBeenCalledTimes(1);
  });

  test("a board that resets in a run is a rig error, from which the rig recovers", async () => {
    const { rig, simulator } = await openBench();
    simulator.reset(0);
    await expect(rig.run([readId])).rejects.toThrow("was reset during the run");
    await rig.recover!();
    expect((await rig.run([readId]))[0].data[0]).toBe(0x1f);
  });

  test("a line that damages every frame is a rig error, and nothing reaches the chip", async () => {
    const { rig, chip, noise } = await openBench();
    const select = jest.spyOn(chip, "select");
    jest
      .spyOn(noise, "pass")
      .mockImplementation((bytes) => [...bytes].map((byte, at) => (at === 1 ? ~byte & 0xff : byte)));
    await expect(rig.run([readId])).rejects.toThrow("Hardly a frame crosses");
    expect(select).not.toHaveBeenCalled();
  });

  test("a board that stops answering is a rig error", async () => {
    const { rig, noise } = await openBench();
    const now = performance.now.bind(performance);
    const clock = jest.spyOn(performance, "now");
    jest.spyOn(noise, "pass").mockReturnValue([]);
    const running = rig.run([readId]);
    setImmediate(() => clock.mockImplementation(() => now() + 20_000));
    await expect(running).rejects.toThrow("has stopped answering");
    clock.mockRestore();
  });

  test("a lost connection is a rig error", async () => {
    const { rig, server } = await openBench();
    await server.close();
    await expect(rig.run([readId])).rejects.toThrow(RigError);
  });

  test("opening leaves an erase from an earlier host to finish, and still finds RDY/BUSY", async () => {
    const { rig, chip, link, simulator } = await openBench({
      part: "at45db021b-2005",
      image: "random",
      timing: () => 10e6,
    });
    await rig.run([frame("81 00 00 00")]);
    await rig.close();
    const [again] = await openController({ link, wired: ["ready", "reset", "power"] });
    await again.close();
    simulator.pass(10e6);
    expect(new Set(chip.image().subarray(0, 264))).toEqual(new Set([0xff]));
  });
});

describeFirmware("The controller's wiring", () => {
  const low = (pin: "wp" | "reset"): Step => ({ kind: "pin", pin, high: false });
  const quadRead = frame("6B 00 00 00 00", { receive: 4, wide: { lines: 4, headerLength: 5 } });

  test.each([
    ["wp", { pins: ["reset", "ready"], power: true, lines: [1, 2] }],
    ["reset", { pins: ["wp", "ready"], power: true, lines: [1, 2] }],
    ["ready", { pins: ["wp", "reset"], power: true, lines: [1, 2, 4] }],
    ["power", { pins: ["wp", "reset", "ready"], power: false, lines: [1, 2, 4] }],
    ["supply", { pins: ["wp", "reset", "ready"], power: false, lines: [1, 2, 4] }],
    ["dual", { pins: ["wp", "reset", "ready"], power: true, lines: [1] }],
  ] as const)("without a rig file, nothing that needs a loose %s wire is offered", async (wire, left) => {
    expect((await openBench({ loose: [wire] })).rig.capabilities).toMatchObject(left);
  });

  test("a rig file limits the lines to those that it lists", async () => {
    const { rig } = await openBench({}, { wired: ["wp"] });
    expect(rig.capabilities).toMatchObject({ pins: ["wp"], power: false, lines: [1] });
  });

  test("a wire that the rig file lists and the board does not find is a rig error", async () => {
    const opening = openBench({ loose: ["wp"] }, { wired: ["wp", "reset"] });
    await expect(opening).rejects.toThrow(RigError);
    await expect(opening).rejects.toThrow("WP: The line does not rise");
  });

  test("more sockets than the firmware has is bad input", async () => {
    const opening = openBench({}, { sockets: 5 });
    await expect(opening).rejects.toThrow(InputError);
    await expect(opening).rejects.toThrow("/sockets is 5, but the firmware has 4 chip selects");
  });

  test.each([
    ["wp", low("wp"), "WP does not rise"],
    ["reset", low("reset"), "RESET does not rise"],
    ["power", { kind: "power", on: false }, "does not follow the power switch"],
    ["ready", { kind: "sense" }, "Nothing holds RDY/BUSY"],
    ["wp", quadRead, "WP does not rise"],
  ] as const)("a %s wire that comes loose in a run is a rig error at its next use", async (wire, step, message) => {
    const { rig, simulator } = await openBench({ part: "at45db322f-b" });
    simulator.bench.loose.add(wire);
    await expect(rig.run([step])).rejects.toThrow(message);
    expect((await rig.run([readId]))[0].data[0]).toBe(0x1f);
  });
});

test("firmware with another protocol is named as such, even behind a boot message", async () => {
  const server = createServer((host) => {
    const decoder = new FrameDecoder();
    host.on("error", () => {}).write("rst:0x1 (POWERON_RESET)\r\n");
    host.on("data", (bytes) => {
      for (const hello of decoder.push(bytes)) {
        if (hello !== "damaged") host.write(encodeFrame({ ...hello, type: 0x81, body: Uint8Array.of(2) }));
      }
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const link = `controller:tcp://127.0.0.1:${(server.address() as AddressInfo).port}`;
  await expect(openController({ link })).rejects.toThrow("speaks protocol 2, not 1");
  server.close();
});
