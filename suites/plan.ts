/** Which cases a part gets, and in what order. */
import type { Geometry } from "../specs/geometry";
import type { Part } from "../specs/part";
import { listRequirements } from "../specs/requirements";
import { array } from "./cases/array";
import { buffer } from "./cases/buffer";
import { bus } from "./cases/bus";
import { busy } from "./cases/busy";
import { cells } from "./cases/cells";
import { chipErase } from "./cases/chip-erase";
import { configuration } from "./cases/configuration";
import { disturb } from "./cases/disturb";
import { erase } from "./cases/erase";
import { generation } from "./cases/generation";
import { geometry } from "./cases/geometry";
import { identity } from "./cases/identity";
import { interrupt } from "./cases/interrupt";
import { lockdown } from "./cases/lockdown";
import { oneTimePageSize } from "./cases/one-time-page-size";
import { pageSize } from "./cases/page-size";
import { powerDown } from "./cases/power-down";
import { powerDownTiming } from "./cases/power-down-timing";
import { powerUp } from "./cases/power-up";
import { program } from "./cases/program";
import { protection } from "./cases/protection";
import { quad } from "./cases/quad";
import { read } from "./cases/read";
import { ready } from "./cases/ready";
import { registers } from "./cases/registers";
import { reset } from "./cases/reset";
import { security } from "./cases/security";
import { status } from "./cases/status";
import { suspendAndResume } from "./cases/suspend";
import { suspendTable } from "./cases/suspend-table";
import { timing } from "./cases/timing";
import { transfer } from "./cases/transfer";
import { wp } from "./cases/wp";
import type { Check, PlannedCase, Topic } from "./harness/case";

/**
 * Each file of cases/, by its name. The plainest come first, so that the first failure is the one nearest to the
 * defect. Those that wipe the array follow the look for stray changes, and what cannot be undone comes last.
 */
const TOPICS: Record<string, Topic> = {
  ...{ identity, ready, disturb, geometry, generation, configuration },
  ...{ buffer, read, erase, program, transfer, status, interrupt, busy, bus },
  ...{ registers, protection, wp, "power-down": powerDown, "power-down-timing": powerDownTiming, "power-up": powerUp },
  ...{ suspend: suspendAndResume, "suspend-table": suspendTable, reset, quad, array },
  ...{ cells, "chip-erase": chipErase, timing, "page-size": pageSize },
  ...{ security, lockdown, "one-time-page-size": oneTimePageSize },
};

export function planCases(part: Part, layout: Geometry): PlannedCase[] {
  const sections = new Map(listRequirements(part.spec).map(({ id, section }) => [id, section]));
  const planned: PlannedCase[] = [];
  for (const [topic, declare] of Object.entries(TOPICS)) {
    const check: Check = (id, definition) => {
      const { covers = [], uses = [] } = definition;
      const commands = uses.map((command) => `command/${command.id}`);
      // A failure cites the first section: that of the rule if the case has one, or else of its command.
      const [rules, others] = [true, false].map((wanted) =>
        covers.filter((it) => /^(rule|parameter)\//.test(it) === wanted),
      );
      const requirements = [...new Set([...rules, ...commands, ...others])].filter((it) => sections.has(it));
      const cited = [...new Set(requirements.flatMap((it) => sections.get(it) ?? []))];
      planned.push({ ...definition, id, topic, requirements, sections: cited });
    };
    declare({ check, part, geometry: layout });
  }
  return planned;
}
