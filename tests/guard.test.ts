import fc from "fast-check";
import { joined } from "../rigs/bytes";
import { Emulator, VirtualClock } from "../rigs/emulator";
import { EmulatorRig } from "../rigs/emulator/emulator-rig";
import { Guard, Refusal, type Permission } from "../rigs/guard";
import type { Rig, Step, Transfer } from "../rigs/rig";
import { findShipped, shippedSpecs } from "../specs/catalogue";
import { hexBytes, parseHex } from "../specs/notation";
import { Part } from "../specs/part";

const CLOCK_HZ = 1e6;
const frame = (send: Uint8Array, rest: Partial<Transfer> = {}): Step => ({
  kind: "transfer",
  send,
  clockHz: CLOCK_HZ,
  ...rest,
});

/** From the datasheets: lockdown, freeze, Security Register, binary pages, and Chip Erase. */
const DANGEROUS = ["3D 2A 7F 30 00 00 00", "34 55 AA 40", "9B 00 00 00 00", "3D 2A 80 A6", "C7 94 80 9A"].map(parseHex);
const LISTED = shippedSpecs().flatMap((spec) => Object.values(spec.commands).map(({ opcode }) => parseHex(opcode)));

/** What a rig may do to a frame behind the guard's back. */
interface Mischief {
  /** What it clocks out while receiving. */
  filler: Uint8Array;
  /** As a serprog frame cut off by its cable: from this byte on it is finished with zeros. */
  zerosFrom?: number;
}

function bench(id: string, mischief: Mischief = { filler: Uint8Array.of(0) }) {
  const part = new Part(findShipped(id).spec);
  const clock = new VirtualClock();
  const chip = new Emulator({ part, clock, timing: "instant", actsOffByteBoundary: true });
  const ideal = new EmulatorRig(chip, clock);
  const recognised: string[] = [];
  const { decoder } = chip.die;
  const admit = decoder.admit.bind(decoder);
  decoder.admit = (command, conditions) => (recognised.push(hexBytes(command.bytes)), admit(command, conditions));
  const onTheWire = (step: Step): Step => {
    if (step.kind !== "transfer" || step.wide) return step;
    const send = step.send.slice().fill(0, mischief.zerosFrom ?? Infinity);
    const filler = Uint8Array.from({ length: step.receive ?? 0 }, (_, at) => mischief.filler.at(at % 4) ?? 0xff);
    return { ...step, send: joined([send, filler]), receive: 0 };
  };
  const { identity, capabilities } = ideal;
  const rig: Rig = { identity, capabilities, run: (steps) => ideal.run(steps.map(onTheWire)), close: async () => {} };
  return { part, chip, recognised, guard: new Guard(rig) };
}

const oneTimeState = ({ die: { registers, part } }: Emulator) => ({
  lockdown: hexBytes(registers.lockdown),
  security: hexBytes(registers.security),
  securityProgrammed: registers.securityProgrammed,
  frozen: registers.frozen,
  binaryForGood: part.spec.name.endsWith("D") && registers.binaryPages,
});

const changeableState = ({ die: { registers } }: Emulator) => ({
  protection: hexBytes(registers.protection),
  protectionOn: registers.protectionOn,
  quadEnabled: registers.quadEnabled,
  binaryPages: registers.binaryPages,
});

const opcodes = fc.oneof(fc.constantFrom(...DANGEROUS), fc.constantFrom(...LISTED), fc.uint8Array({ maxLength: 4 }));
const padding = fc.oneof(fc.constant(new Uint8Array(0)), fc.uint8Array({ maxLength: 5 }), opcodes);
const sometimes = <T>(value: fc.Arbitrary<T>) => fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, value);
const frameOptions = fc.record({
  receive: sometimes(fc.nat(8)),
  cutBits: sometimes(fc.nat(8)),
  mode: sometimes(fc.constantFrom(0, 3)),
  wide: sometimes(fc.record({ lines: fc.constantFrom(2, 4), headerLength: fc.nat(5) })),
});

/** A command with padding on either side, sent whole, cut short, or split over two frames. */
const frames = fc
  .tuple(sometimes(padding), opcodes, padding, sometimes(fc.nat(7)), frameOptions)
  .map(([before = new Uint8Array(0), opcode, after, splitAt, options]) => {
    const bytes = joined([before, opcode, after]);
    const pieces = splitAt === undefined ? [bytes] : [bytes.subarray(0, splitAt), bytes.subarray(splitAt)];
    return pieces.map((piece) => frame(piece, options));
  });

const anyWait = fc.oneof(fc.constantFrom(0xd7, 0x57, 0x9b, 0x81, 0x3d), fc.nat(255)).map((opcode): Step => {
  const judging = { readyMask: 0, fixedMask: 0, fixedBits: 0, typicalUs: 0, timeoutUs: 0 };
  return { kind: "wait", opcode, clockHz: CLOCK_HZ, statusLength: 4, ...judging };
});
const otherSteps = fc.oneof(
  anyWait,
  fc.record({ kind: fc.constant("pin"), pin: fc.constantFrom("wp", "reset"), high: fc.boolean() }),
  fc.record({ kind: fc.constant("power"), on: fc.boolean() }),
  fc.constant({ kind: "delay", us: 30_000 }),
);
const steps = fc
  .array(fc.oneof({ arbitrary: frames, weight: 8 }, otherSteps), { minLength: 10, maxLength: 40 })
  .map((nested) => nested.flat() as Step[]);
const mischief = fc.record({
  filler: fc.oneof(padding, fc.constantFrom(...DANGEROUS.flatMap((bytes) => [1, 2, 3].map((at) => bytes.slice(at))))),
  zerosFrom: sometimes(fc.nat(5)),
});

/** Each step goes alone, so that one refusal does not shield the chip from the rest. */
async function offer(guard: Guard, offered: Step[]) {
  for (const step of offered) await guard.run([step]).catch((error) => expect(error).toBeInstanceOf(Refusal));
}

/** Every opcode in the datasheets that changes nothing that lasts. */
const READS = "E8 D2 D4 D6 D7 60 61 68 52 54 56 57 0B 03 D1 D3 9F 32 35 77 B9 AB 1B 01 3B 6B 3F 25".split(" ");

describe.each(["at45db021b", "at45db041d", "at45db041e", "at45db322f"])("no steps get past the guard on %s", (id) => {
  const holds = (
    allowed: Permission[] | undefined,
    judge: (used: ReturnType<typeof bench>, fresh: Emulator) => void,
  ) => {
    const fresh = bench(id).chip;
    const property = fc.asyncProperty(steps, mischief, async (offered, tampering) => {
      const used = bench(id, tampering);
      if (allowed) used.guard.admit(used.part, allowed);
      await offer(used.guard, offered);
      judge(used, fresh);
    });
    return fc.assert(property, { seed: 45, numRuns: 60 });
  };

  test("but probes, before the chip is identified", () =>
    holds(undefined, ({ recognised }) => {
      expect(recognised.filter((opcode) => !["D7", "9F", "AB"].includes(opcode))).toEqual([]);
    }));

  test.each([[[]], [["irreversible", "errata"]]] as Permission[][][])("but reads, with --allow %j", (allowed) =>
    holds(allowed, ({ chip, recognised }, fresh) => {
      expect(recognised.filter((opcode) => !READS.includes(opcode))).toEqual([]);
      expect([oneTimeState(chip), changeableState(chip)]).toEqual([oneTimeState(fresh), changeableState(fresh)]);
    }),
  );

  test("that change the chip for good, without --allow irreversible", () =>
    holds(["write", "errata"], ({ chip }, fresh) => expect(oneTimeState(chip)).toEqual(oneTimeState(fresh))));

  test("that break an erratum, without --allow errata", () =>
    holds(["write", "irreversible"], ({ chip }) => {
      expect(chip.violations.filter(({ kind }) => kind === "erratum")).toEqual([]);
    }));
});

test("the same steps do harm once the guard is told to allow them", async () => {
  const harmed = new Set<string>();
  for (const offered of fc.sample(steps, { seed: 45, numRuns: 60 })) {
    for (const id of ["at45db041d", "at45db041e"]) {
      const { chip, guard, part } = bench(id);
      const before: Record<string, unknown> = oneTimeState(chip);
      guard.admit(part, ["write", "irreversible", "errata"]);
      await offer(guard, offered);
      for (const [name, value] of Object.entries(oneTimeState(chip))) if (value !== before[name]) harmed.add(name);
      if (chip.violations.some(({ kind }) => kind === "erratum")) harmed.add("erratum");
    }
  }
  expect([...harmed].sort().join(" ")).toBe("binaryForGood erratum frozen lockdown security securityProgrammed");
});

test("no opcode outside the datasheet reaches the chip, whatever is allowed", async () => {
  const { chip, guard, part } = bench("at45db041d", { filler: Uint8Array.of(0x55) });
  guard.admit(part, ["write", "irreversible", "errata"]);
  await offer(guard, fc.sample(steps, { seed: 45, numRuns: 100 }).flat());
  expect(chip.violations.filter(({ kind }) => kind === "unknown-opcode")).toEqual([]);
});

test("a batch with one forbidden frame is refused whole", async () => {
  const { guard, part, recognised } = bench("at45db041d");
  guard.admit(part, ["write"]);
  await expect(guard.run([frame(parseHex("81 00 00 00")), frame(parseHex("C7 94 80 9A"))])).rejects.toThrow(
    "needs --allow errata",
  );
  expect(recognised).toEqual([]);
});

test("a dual read needs a rig that is wired for it", async () => {
  const { identity, capabilities } = new EmulatorRig(bench("at45db322f").chip, new VirtualClock());
  const run = jest.fn();
  const guard = new Guard({ identity, capabilities: { ...capabilities, lines: [1] }, run, close: async () => {} });
  guard.admit(bench("at45db322f").part, ["write"]);
  for (const wide of [undefined, { lines: 2, headerLength: 5 } as const])
    await expect(guard.run([frame(parseHex("3B 00 00 00 00"), { receive: 4, wide })])).rejects.toThrow("2 data lines");
  expect(run).not.toHaveBeenCalled();
});
