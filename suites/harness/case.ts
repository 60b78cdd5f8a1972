/** What a case is made of. */
import type { Measurement, Profile } from "../../reports/record";
import type { Snapshot } from "../../rigs/driver/snapshot";
import type { Bracket } from "../../rigs/rig";
import type { Command } from "../../specs/command";
import type { Geometry } from "../../specs/geometry";
import type { Part } from "../../specs/part";
import type { Chip } from "./chip";
import type { Need } from "./needs";
import type { TestArray } from "./test-array";
import type { Workspace } from "./workspace";

/** What a case works with. */
export interface Bench {
  chip: Chip;
  array: TestArray;
  space: Workspace;
  /** The chip as it was found, which is how it will be left. A case that changes it for good says so here. */
  found: Snapshot;
  /** Whether something other than the rig holds WP low. */
  wpTiedLow: boolean;
  /** Whether an earlier case has failed. */
  alreadyFailed: boolean;
  /** New data, a page of it by default. */
  fresh(length?: number): Uint8Array;
  /** Records what the chip does where the datasheet allows more than one answer. */
  observe(name: string, value: string): void;
  measure(measurement: Measurement): void;
  /** Records the slowest of some times, and judges it against the parameter's limit. */
  expectWithin(symbol: string, subject: Command, samples: readonly Bracket[]): void;
}

export interface Case {
  title: string;
  /** The commands under test. If the case fails, the first is the suspect. */
  uses?: Command[];
  /** The requirements that it settles, besides its commands. Those that a part lacks are dropped. */
  covers?: string[];
  needs?: Need[];
  /** Whether it can run without `--allow write`. */
  readOnly?: boolean;
  /** The smallest profile that includes it. Standard by default. */
  profile?: Profile;
  /** Whether it breaks one of the host's rules on purpose. */
  deliberate?: boolean;
  /** Whether every later case relies on it, so that its failure explains theirs. */
  foundation?: boolean;
  run(bench: Bench): Promise<void>;
}

export type Check = (id: string, definition: Case) => void;

export interface Subject {
  check: Check;
  part: Part;
  geometry: Geometry;
}

/** Declares the cases of one topic for a part in one page size. */
export type Topic = (subject: Subject) => void;

export interface PlannedCase extends Case {
  id: string;
  topic: string;
  requirements: string[];
  sections: string[];
}
