import { Emulator, VirtualClock } from "../rigs/emulator";
import { FAULTS, injectFaults } from "../rigs/faults";
import { faultsOf, KINDS } from "../rigs/faults/catalogue";
import { shippedSpecs } from "../specs/catalogue";
import { InputError } from "../specs/input/input-error";
import { Part } from "../specs/part";
import { at45 } from "./support/cli";

const parts = shippedSpecs().map((spec) => new Part(spec));

function bench(part: string, ...faults: string[]) {
  const clock = new VirtualClock();
  const chip = new Emulator({ part, clock });
  injectFaults(chip, faults);
  const run = (...bytes: number[]) => (chip.transfer(bytes), clock.advance(10e6));
  return { chip, clock, run, isReady: () => chip.transfer([0xd7], 1)[0] >= 0x80 };
}

describe("the catalogue", () => {
  test("every defect applies to some part, so none names a requirement that does not exist", () => {
    const listed = new Set([...FAULTS].map(({ name }) => name));
    const written = parts.flatMap((part) => KINDS.flatMap((kind) => [...kind(part)]));
    expect(written.map(({ name }) => name).filter((name) => !listed.has(name))).toEqual([]);
  });

  test.each(parts.map((part) => [part.id, part]))("%s has over 60, each with a name of its own", (_, part) => {
    const names = faultsOf(part).map(({ name }) => name);
    expect(names.length).toBeGreaterThan(60);
    expect(new Set(names).size).toBe(names.length);
    expect(names.filter((name) => !/^[a-z-]+(\/[\w-]+){1,2}$/.test(name))).toEqual([]);
  });
});

describe("injectFaults", () => {
  test("changes one chip and leaves another of the same part good", () => {
    const [bad, good] = [bench("at45db041d", "cell/first-stuck-at-0"), bench("at45db041d")];
    expect([...bad.chip.transfer([0x03, 0, 0, 0], 2)]).toEqual([0x7f, 0xff]);
    expect([...good.chip.transfer([0x03, 0, 0, 0], 2)]).toEqual([0xff, 0xff]);
  });

  test("a program just over its limit is still busy at 4 ms, and its twin is not", () => {
    const { chip, clock, isReady } = bench("at45db041d", "timing/just-over/program-2");
    const readyAfter = (us: number) => (clock.advance(us), isReady());
    chip.transfer([0x89, 0, 0, 0]);
    expect([readyAfter(4000), readyAfter(200)]).toEqual([false, true]);
    chip.transfer([0x88, 0, 2, 0]);
    expect(readyAfter(4000)).toBe(true);
  });

  test("an address defect touches its own command only", () => {
    const { chip, run } = bench("at45db041d", "address/page-bit-1-low/array-read-slow");
    run(0x82, 0, 0x06, 0, 0x5a);
    expect(chip.transfer([0x03, 0, 0x06, 0], 1)[0]).toBe(0xff);
    expect(chip.transfer([0x0b, 0, 0x06, 0, 0], 1)[0]).toBe(0x5a);
  });

  test("defects add up", () => {
    const { chip } = bench("at45db041e", "die/wrong-id-byte-1", "die/wrong-id-byte-2");
    expect([...chip.transfer([0x9f], 3)]).toEqual([0x1d, 0x26, 0x00]);
  });

  test("suggests the nearest name, and injects nothing if one is wrong", () => {
    const { chip } = bench("at45db041d");
    const inject = () => injectFaults(chip, ["cell/first-stuck-at-0", "wp/ignord"]);
    expect(inject).toThrow(InputError);
    expect(inject).toThrow("Did you mean wp/ignored?");
    expect(chip.transfer([0x03, 0, 0, 0], 1)[0]).toBe(0xff);
  });

  test("names the parts that a defect applies to", () => {
    expect(() => bench("at45db041d", "bus/top-line-stuck/array-read-quad")).toThrow(
      "applies to at45db322f-b, not to at45db041d-l",
    );
  });
});

describe("at45 faults", () => {
  test("lists a part's defects with what they need", async () => {
    const { code, stdout } = await at45("faults", "wp/", "--part", "at45db021b");
    expect(code).toBe(0);
    expect(stdout).toMatch(/^wp\/ignored +wp +The WP pin does nothing\.$/m);
    expect(stdout).not.toContain("lockdown");
  });

  test("--json gives the parts and the requirements", async () => {
    const { stdout } = await at45("faults", "qe-volatile", "--json");
    expect(JSON.parse(stdout)).toMatchObject([
      { name: "register/qe-volatile", parts: ["at45db322f-b"], breaks: ["rule/qe-nonvolatile"], needs: ["power"] },
    ]);
  });

  test("refuses a text that no name holds", async () => {
    expect(await at45("faults", "timming")).toMatchObject({ code: 2, stderr: expect.stringContaining("timing?") });
  });
});
