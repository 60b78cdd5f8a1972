/** Lot folders written by hand, so that a test can say exactly what each unit did. */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { assess } from "../../reports/lot/assess";
import { readLot } from "../../reports/lot/read-lot";
import { tempFolder } from "./cli";

/** A lot of 20 at an AQL of 10 takes a sample of 5 and accepts 1. */
export const PLAN = {
  formatVersion: 1,
  part: "at45db041d",
  lot: "R17",
  size: 20,
  sampling: { aql: 10 },
  profile: "quick",
  allow: ["write"],
  requiredCoverage: 100,
  rigs: ["serprog:COM3"],
};

const DEVICE = {
  part: "at45db041d-l",
  name: "AT45DB041D",
  pages: 2048,
  pageSize: 264,
  sectors: [
    { name: "0a", firstPage: 0 },
    { name: "0b", firstPage: 8 },
    ...[1, 2, 3, 4, 5, 6, 7].map((sector) => ({ name: `${sector}`, firstPage: 256 * sector })),
  ],
  hasSerial: true,
  lastPageMayBeWritten: false,
  protectionByte: "00",
};

export interface FakeTest {
  label?: string;
  listed?: boolean;
  /** Null for a chip whose serial was not read. */
  serial?: string | null;
  emulated?: boolean;
  erase?: string;
  read?: string;
  /** The tEP bracket, against a limit of 20 µs. */
  time?: [number, number?];
  resolution?: number;
  chip?: object;
  pageSize?: number;
  eraseExtras?: object;
  record?: object;
  target?: object;
}

function recordOf(test: FakeTest, serial?: string) {
  const { erase = "passed", read = "passed", time = [10, 10], emulated = false, pageSize = 264 } = test;
  const cut = [erase, read].some((status) => status === "error" || status === "not-run");
  const verdict = [erase, read].includes("failed") ? "failed" : cut ? "no-verdict" : "passed";
  const result = (id: string, status: string) => ({
    ...{ id, title: id, status, requirements: [id], sections: ["7.4"] },
    ...(status !== "passed" && { message: `${id} ended as ${status}` }),
  });
  const measurements = [{ parameter: "tEP", unit: "us", atLeast: time[0], atMost: time[1], limit: 20, samples: 1 }];
  return {
    formatVersion: 1,
    verdict,
    finished: true,
    program: { name: "at45-conformance", version: "0.1.0" },
    startedAt: "2026-01-01T00:00:00.000Z",
    endedAt: "2026-01-01T00:00:01.500Z",
    seed: 1,
    profile: "quick",
    allow: ["write"],
    rig: { kind: "serprog", name: "bench", emulated, timerResolutionUs: test.resolution ?? 0 },
    targets: [
      {
        ...{ part: DEVICE.part, pageSize, verdict, datasheet: "3595L", specDigest: "sha256:0" },
        conditions: { vcc: 3.3, grade: "2.7V" },
        chip: { id: "1F 24 00 00", status: "9C", serial, writtenPages: 0, ...test.chip },
        requirements: ["erase/page", "read/page"].map((id) => ({ id, text: id, section: "7.4" })),
        conflicts: [],
        cases: [{ ...result("erase/page", erase), measurements, ...test.eraseExtras }, result("read/page", read)],
        ...test.target,
      },
    ],
    ...test.record,
  };
}

let tests = 0;

/** Units are labelled 1, 2, 3 unless they say otherwise, and each label has a serial of its own. */
export function fakeLot(units: FakeTest[], plan: object = {}, device: object = {}): string {
  const folder = tempFolder();
  const write = (file: string, value: object) => writeFileSync(file, JSON.stringify(value));
  write(join(folder, "lot.json"), { formatVersion: 1, plan: { ...PLAN, ...plan }, device: { ...DEVICE, ...device } });
  units.forEach((test, at) => {
    const { label = `${at + 1}`, listed = false, emulated = false } = test;
    const serial = test.serial === null ? undefined : (test.serial ?? `${folder.slice(-6)}-${label}`);
    const run = join(folder, "runs", `${at + 1}`.padStart(4, "0"));
    mkdirSync(run, { recursive: true });
    write(join(run, "unit.json"), {
      ...{ formatVersion: 1, id: `test ${++tests}`, label, listed, serial, station: "desk", socket: "bench", emulated },
      unitKey: listed ? label : `${folder} ${label}`,
      startedAt: new Date(Date.UTC(2026, 0, 1, 0, 0, tests)).toISOString(),
    });
    write(join(run, "run.json"), recordOf(test, serial));
  });
  return folder;
}

export const good = (count: number): FakeTest[] => Array.from({ length: count }, () => ({}));

export const assessed = (...folders: string[]) => assess(readLot(folders), new Date(2026, 5, 15));

export const summaryOf = (...lot: Parameters<typeof fakeLot>) => assessed(fakeLot(...lot)).summary;
