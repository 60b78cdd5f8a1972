/** Whether the chip listens to a command, and whether the host was right to send it. */
import type { Command } from "../../specs/command";
import { formatHz } from "../../specs/notation";
import type { Die } from "./die";
import type { Power } from "./power";

export type Admission = "obeyed" | "ignored" | "undefined";

export interface FrameConditions {
  selectedAtUs: number;
  clockHz?: number;
}

type Rule = (die: Die, command: Command, frame: FrameConditions) => Admission | undefined;

/** The violation is judged by the datasheet's time, the refusal by this chip's own. */
function tooSoon(die: Die, command: Command, recovery: Power["recovery"], atUs: number): Admission | undefined {
  if (!recovery) return undefined;
  const { symbol, sinceUs, takesUs } = recovery;
  const { min, max = min } = die.part.limits(symbol);
  if (!die.timeline.hasReached(sinceUs + (max ?? takesUs), atUs)) {
    const kind = symbol === "tVCSL" || symbol === "tPUW" ? "power-up-delay" : "recovery-time";
    die.violate(kind, `${command.label} came before ${symbol} had passed.`, die.part.spec.parameters[symbol].section);
  }
  return die.timeline.hasReached(sinceUs + takesUs, atUs) ? undefined : "ignored";
}

const awake: Rule = (die, command, { selectedAtUs }) => {
  const { mode, recovery, writeDelay } = die.power;
  if (mode === "deep" && command.operation === "wake") return tooSoon(die, command, recovery, selectedAtUs) ?? "obeyed";
  if (mode !== "standby" || die.pins.inReset) return "ignored";
  const writesCells = command.busy !== undefined && command.operation !== "transfer" && command.operation !== "compare";
  return (
    tooSoon(die, command, recovery, selectedAtUs) ??
    (writesCells ? tooSoon(die, command, writeDelay, selectedAtUs) : undefined)
  );
};

const recognised: Rule = (die, command) => {
  if (command.lines === 4 && !die.registers.quadEnabled) return "ignored";
  if (die.part.conditions.vcc >= (command.vccAtLeast ?? 0)) return undefined;
  die.violate("supply", `${command.label} needs a supply of ${command.vccAtLeast} V or more.`, command.section);
  return "undefined";
};

const notBusy: Rule = (die, command) => {
  const { part, sequencer } = die;
  const running = sequencer.running ?? (sequencer.resuming ? sequencer.suspended.at(-1)?.job : undefined);
  if (!running || command.operation === "status-read" || part.allowsWhileBusy(running.command, command))
    return undefined;
  if (command.operation.endsWith("power-down") && part.hasRule("power-down-ignored-while-busy")) return "ignored";
  const { section } = part.spec.groups[running.command.group];
  die.violate("command-while-busy", `${command.label} came while ${running.command.label} was running.`, section);
  return "undefined";
};

const allowedInSuspend: Rule = (die, command) => {
  const { suspended } = die.sequencer;
  if (suspended.length === 0 || ["suspend", "resume", "status-interrupt"].includes(command.operation)) return undefined;
  if (suspended.every(({ state }) => command.duringSuspend?.includes(state))) return undefined;
  const section = die.part.spec.rules["suspend-table"]?.section ?? command.section;
  die.violate("command-in-suspend", `${command.label} is not allowed while this operation is suspended.`, section);
  return "ignored";
};

const withinClock: Rule = (die, command, { clockHz = 0 }) => {
  const limit = die.part.topClockHz(command);
  if (clockHz <= limit) return undefined;
  const message = `${command.label} was clocked at ${formatHz(clockHz)}, above its limit of ${formatHz(limit)}.`;
  die.violate("clock-too-fast", message, die.part.spec.parameters[command.clock].section);
  return "undefined";
};

const RULES = [awake, recognised, notBusy, allowedInSuspend, withinClock];

export function admit(die: Die, command: Command, frame: FrameConditions): Admission {
  for (const rule of RULES) {
    const admission = rule(die, command, frame);
    if (admission) return admission;
  }
  return "obeyed";
}
