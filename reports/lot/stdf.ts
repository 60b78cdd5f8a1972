/** A lot as STDF V4: a part for each test of a unit, a PTR for each timing and an FTR for each case that ran. */
import { str as crc32 } from "crc-32";
import { programVersion } from "../../specs/package-root";
import type { CaseStatus } from "../record";
import { EMULATED_NOTICE, type Assessment } from "./assess";
import type { Attempt, Timing } from "./attempt";
import type { JudgedUnit } from "./judge";
import * as stdf from "./stdf-records";
import { PART_FLAGS, TEST_FLAGS, type Bin, type Test, type TestTally } from "./stdf-records";
import type { Outcome } from "./summary";

const OUTCOMES: Record<Outcome, Omit<Bin, "count"> & { flags: number }> = {
  passed: { number: 1, name: "passed", passFail: "P", flags: 0 },
  waived: { number: 2, name: "passed under a waiver", passFail: "P", flags: 0 },
  failed: { number: 3, name: "failed", passFail: "F", flags: PART_FLAGS.failed },
  "no-verdict": { number: 4, name: "no verdict", passFail: " ", flags: PART_FLAGS.aborted | PART_FLAGS.undecided },
};
const FIRST_FAILURE_BIN = 10;
const LAST_SITE = 254;

const CASE_FLAGS: Partial<Record<CaseStatus, number>> = {
  passed: TEST_FLAGS.passed,
  inconclusive: TEST_FLAGS.undecided,
  error: TEST_FLAGS.aborted | TEST_FLAGS.undecided,
};

function timingFlags({ atLeast, atMost, limit }: Timing): number {
  const unended = atMost === Infinity ? TEST_FLAGS.invalid | TEST_FLAGS.timeout : 0;
  if (limit !== undefined && atLeast > limit) return unended | TEST_FLAGS.failed;
  return unended | (limit !== undefined && atMost <= limit ? TEST_FLAGS.passed : TEST_FLAGS.undecided);
}

class TestLog {
  readonly tallies = new Map<string, TestTally>();
  private readonly numbers = new Set<number>();
  private readonly encoded = new Map<string, Buffer>();

  /** A test's number comes from its name, so that it is the same in every lot. */
  private count(type: TestTally["type"], name: string, site: number, flags: number): Test {
    let tally = this.tallies.get(name);
    if (!tally) {
      let number = crc32(name) >>> 1;
      while (this.numbers.has(number)) number++;
      this.numbers.add(number);
      this.tallies.set(name, (tally = { type, number, name, executed: 0, failed: 0 }));
    }
    tally.executed++;
    if (flags & TEST_FLAGS.failed) tally.failed++;
    return { number: tally.number, name, site, flags };
  }

  timing(timing: Timing, site: number): Buffer {
    const { parameter, atLeast, atMost, limit } = timing;
    const test = this.count("P", parameter, site, timingFlags(timing));
    return stdf.ptr(
      test,
      (atMost === Infinity ? atLeast : atMost) / 1e6,
      limit === undefined ? undefined : limit / 1e6,
    );
  }

  check(id: string, site: number, flags: number, message?: string): Buffer {
    const test = this.count("F", id, site, flags);
    if (message !== undefined) return stdf.ftr(test, message);
    const key = `${test.number} ${site} ${flags}`;
    const bytes = this.encoded.get(key) ?? stdf.ftr(test);
    this.encoded.set(key, bytes);
    return bytes;
  }
}

/** Readers let a retest supersede what came before, so a unit's last part carries every failure that it ever had. */
function testsOf(unit: JudgedUnit, attempt: Attempt, site: number, log: TestLog): Buffer[] {
  const failures = attempt === unit.attempts.at(-1) ? [...unit.failures, ...unit.waived] : attempt.failures;
  const [failed, waived] = [failures, unit.waived].map((list) => new Set(list.map(({ id }) => id)));
  return [
    ...attempt.timings.map((timing) => log.timing(timing, site)),
    ...[...attempt.statuses].flatMap(([id, status]) => {
      const flags = CASE_FLAGS[status];
      return flags === undefined || failed.has(id) ? [] : log.check(id, site, flags);
    }),
    ...failures.map(({ id, message }) =>
      log.check(id, site, TEST_FLAGS.failed, waived.has(id) ? `Waived. ${message}` : message),
    ),
  ];
}

function outcomeOf(unit: JudgedUnit, attempt: Attempt): Outcome {
  if (attempt === unit.attempts.at(-1)) return unit.outcome;
  if (attempt.failures.some(({ id }) => unit.failures.some((failure) => failure.id === id))) return "failed";
  if (!attempt.complete) return "no-verdict";
  return attempt.failures.length > 0 ? "waived" : "passed";
}

export function lotStdf({ lot, units, summary }: Assessment): Buffer {
  const attempts = units.flatMap((unit) => unit.attempts);
  const socketOf = ({ station, socket }: Attempt): string => `${station} ${socket}`;
  const sockets = [...new Set(attempts.map(socketOf))];
  const failureBins = summary.pareto.map(({ id, units: labels }, at): Bin => ({
    number: FIRST_FAILURE_BIN + at,
    name: id,
    passFail: "F",
    count: labels.length,
  }));
  const softBins = new Map(
    summary.pareto.flatMap((bar, at) => bar.units.map((label) => [label, FIRST_FAILURE_BIN + at] as const)),
  );
  const log = new TestLog();
  const parts = units.flatMap((unit) =>
    unit.attempts.map((attempt, at) => {
      const site = Math.min(sockets.indexOf(socketOf(attempt)) + 1, LAST_SITE);
      const tests = testsOf(unit, attempt, site, log);
      const outcome = outcomeOf(unit, attempt);
      const { number, flags } = OUTCOMES[outcome];
      const result = stdf.prr({
        site,
        flags: flags | (at > 0 ? PART_FLAGS.retest : 0),
        tests: tests.length,
        hardBin: number,
        softBin: outcome === "failed" ? (softBins.get(unit.label) ?? number) : number,
        durationMs: attempt.durationMs,
        id: unit.label,
        text: `${lot.emulated ? "EMULATED " : ""}${unit.serial?.replaceAll(" ", "") ?? ""}`.trim(),
      });
      return Buffer.concat([stdf.pir(site), ...tests, result]);
    }),
  );
  const hardBins = Object.entries(OUTCOMES).map(([outcome, bin]) => ({
    ...bin,
    count: units.filter((unit) => unit.outcome === outcome).length,
  }));
  const times = attempts.flatMap(({ startedAt, durationMs }) =>
    [0, durationMs].map((ms) => Date.parse(startedAt) + ms),
  );
  times.sort((a, b) => a - b);
  const { passed, waived, retests } = summary.counts;
  const mark = lot.emulated ? `${EMULATED_NOTICE}. ` : "";
  return Buffer.concat([
    stdf.far(),
    stdf.mir({
      startMs: times.at(0) ?? 0,
      lot: summary.lot,
      part: lot.device.name,
      node: [...new Set(attempts.map(({ station }) => station))].join(","),
      tester: lot.emulated ? "EMULATED" : "at45",
      job: `${summary.part} ${lot.plan.profile}`,
      program: "at45-conformance",
      version: programVersion,
      userText: `${mark}Sampling follows ${summary.method}.`,
      dateCode: lot.plan.dateCode,
    }),
    ...parts,
    ...[...log.tallies.values()].map(stdf.tsr),
    ...hardBins.map(stdf.hbr),
    ...[...hardBins.filter(({ passFail }) => passFail !== "F"), ...failureBins].map(stdf.sbr),
    stdf.pcr(
      units.length,
      retests,
      attempts.filter((it) => !it.complete && !it.failures.length).length,
      passed + waived,
    ),
    stdf.mrr(times.at(-1) ?? 0, summary.decision[0].toUpperCase(), `${mark}${summary.decision}`),
  ]);
}
