/** A correct host and a chip that takes every liberty that its datasheet allows must never be flagged. */
import { variedHistory } from "../rigs/emulator/history";
import { variedTraits } from "../rigs/emulator/traits";
import { Random } from "../rigs/random";
import { shippedSpecs } from "../specs/catalogue";
import type { Command } from "../specs/command";
import { Part } from "../specs/part";
import { bytes, hex } from "./support/emulator-bus";
import { Bench } from "./support/trace-bench";

const SEEDS = Number(process.env.TRACE_SEEDS ?? 4);
const PAGES = [0, 7, 8, 9, 300, 1023];

function randomSession(part: Part, seed: number) {
  const random = new Random(seed, part.id);
  const sectors = part.spec.registers ? part.geometries[0].sectors.map(({ name }) => name) : [];
  const bench = new Bench(part.id, {
    ...variedTraits(part, seed),
    ...variedHistory(sectors, seed),
    pageSize: random.pick(part.geometries).pageSize,
    seed,
  });
  bench.mode = random.pick([0, 3] as const);
  if (random.chance()) bench.lines.push("wp", "reset", "ready", "vcc");
  const recordsPins = bench.lines.length > 4;
  const { die } = bench.chip;
  const longest = (symbol: string) => part.duration(symbol).longestUs;

  function send(command: Command, page = random.pick(PAGES)) {
    const { operation, address, dummyBytes, headerLength, lines } = command;
    const byte = random.pick([0, 0, 5, die.geometry.pageSize - 4]);
    const bits = address && die.geometry.encode(address, page, byte, random.word());
    const header = [...command.bytes, ...(bits === undefined ? [] : [bits >> 16, bits >> 8, bits])];
    const takesData = /write|(byte|protection|security)-program/.test(operation);
    const whole = random.chance(0.2) ? die.geometry.pageSize : 64;
    const data = random.bytes(dummyBytes + (takesData ? random.pick([1, 12, whole]) : 0));
    const read = operation.endsWith("-read") ? random.pick([1, 12, 12, 140]) : 0;
    const wide = lines > 1 ? ([headerLength, lines] as [number, 2 | 4]) : undefined;
    bench.frame(hex(Uint8Array.of(...header, ...data)), { read, wide });
  }
  const reads = part.commands.filter(({ operation, lines }) => operation.endsWith("-read") && lines < 4);

  function meanwhile(command: Command) {
    const allowed = [...reads, ...part.all("buffer-write")].filter(
      (it) => it.lines < 4 && part.allowsWhileBusy(command, it),
    );
    if (random.chance(0.3) && allowed.length > 0) send(random.pick(allowed));
    if (random.chance(0.3) && command.suspendable && part.find("suspend")) {
      bench.wait(random.pick([0, 500]));
      bench.run("B0");
      send(random.pick(reads));
      bench.frame("D0");
      bench.wait(longest("tRES-erase") + longest("tRES-program"));
    } else if (random.chance(0.05) && command.group === "B" && part.find("reset")) bench.frame("F0 00 00 00");
    else if (random.chance(0.05) && recordsPins) bench.pin("reset", false).pin("reset", true);
  }

  function step() {
    const command = random.pick(random.chance(0.4) ? reads : part.commands);
    const { operation } = command;
    const page = random.pick(PAGES);
    if (part.erratumAgainst(command) || (command.lines === 4 && !die.registers.quadEnabled)) return;
    if (operation === "program" || operation === "byte-program") {
      send(part.command("page-erase"), page);
      bench.poll();
    }
    send(command, page);
    if (operation.endsWith("power-down")) {
      bench.wait(10);
      bench.frame("AB", { stopUs: 15 });
      bench.wait(300);
    } else if (command.busy) {
      meanwhile(command);
      if (random.chance(0.2)) bench.wait(part.busyDuration(command).longestUs + 500);
      else bench.poll();
      if (random.chance()) send(part.command("page-read"), page);
    } else bench.wait(50);
    if (recordsPins && random.chance(0.05)) bench.pin("wp", random.chance());
    if (recordsPins && random.chance(0.02)) bench.pin("vcc", false, 400).pin("vcc", true, 21_000).status();
  }

  for (let count = 0; count < 8; count++) step();
  // The analyser starts anywhere: within a frame, an operation, a suspend or a power-down.
  const startUs = random.pick(bench.edges)[0];
  bench.startRecording(bench.clock.nowUs() - startUs);
  for (let count = 0; count < 50; count++) step();
  expect(bytes(bench.status())[0]).toBeGreaterThanOrEqual(0x80);
  return bench;
}

test.each(shippedSpecs().map((spec) => [spec.id, new Part(spec)] as const))("%s", async (_, part) => {
  let bytesChecked = 0;
  for (let seed = 1; seed <= SEEDS; seed++) {
    const bench = randomSession(part, seed);
    const { verdict, differences, violations, totals } = await bench.analyse({ allow: ["irreversible"] });
    expect({ seed, host: bench.chip.violations, differences, violations, verdict }).toEqual({
      seed,
      host: [],
      differences: [],
      violations: [],
      verdict: "passed",
    });
    bytesChecked += totals.bytesChecked;
  }
  expect(bytesChecked).toBeGreaterThan(50 * SEEDS);
});
