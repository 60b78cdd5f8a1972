import { Failure, Inconclusive } from "../suites/harness/outcomes";
import { judgeTime, slowestOf } from "../suites/harness/timing";

const bracket = ([atLeastUs, atMostUs]: number[]) => ({ atLeastUs, atMostUs });

function verdictOn(...samples: number[][]) {
  try {
    judgeTime("Page Erase", "tPE", slowestOf(samples.map(bracket), 32000), 32000);
    return "passed";
  } catch (error) {
    return error instanceof Failure ? "failed" : error instanceof Inconclusive ? "inconclusive" : error;
  }
}

test.each([
  ["within the limit", [[12000, 14000]], "passed"],
  ["at the limit", [[31000, 32000]], "passed"],
  ["far quicker than typical", [[0, 1]], "passed"],
  ["just beyond the limit", [[32001, 33000]], "failed"],
  ["across the limit", [[31000, 33000]], "inconclusive"],
  [
    "one slow among many",
    [
      [12000, 14000],
      [33000, 34000],
      [12000, 14000],
    ],
    "failed",
  ],
  [
    "one stall of the host among resolved samples",
    [
      [12000, 14000],
      [11000, 90000],
    ],
    "passed",
  ],
  [
    "one sample that was slower and is unresolved",
    [
      [12000, 14000],
      [31000, 33000],
    ],
    "inconclusive",
  ],
  [
    "only stalls",
    [
      [0, 90000],
      [11000, 40000],
    ],
    "inconclusive",
  ],
])("a time %s", (_, samples, verdict) => expect(verdictOn(...samples)).toBe(verdict));
