import { ERASES, PAGE_PROGRAMS } from "../command";
import type { Problem } from "../input/validate";
import type { CommandSpec, Operation, Spec } from "../schema";

function* opcodesDiffer({ commands }: Spec): Iterable<Problem> {
  const entries = Object.entries(commands);
  for (const [id, { opcode }] of entries) {
    const [other] =
      entries.find(([to, it]) => to !== id && (it.opcode.startsWith(opcode) || opcode.startsWith(it.opcode))) ?? [];
    if (other) yield { path: `/commands/${id}/opcode`, cause: `${opcode} collides with the opcode of ${other}` };
  }
}

const BUFFER_OPERATIONS: Operation[] = ["buffer-read", "buffer-write", "transfer", "compare", ...PAGE_PROGRAMS];
const ESSENTIALS: Operation[] = [
  "status-read",
  "array-read",
  "page-read",
  "buffer-read",
  "buffer-write",
  "erase-program",
  "program",
  "page-erase",
  "block-erase",
  "transfer",
  "compare",
];

/** The least risk that an operation carries, so that a slip in a spec cannot open the guard. */
function leastRisk({ operation }: CommandSpec, spec: Spec): CommandSpec["risk"] {
  const canUndo = Object.values(spec.commands).some((command) => command.operation === "standard-pages");
  if (["lockdown", "freeze", "security-program"].includes(operation)) return "irreversible";
  if (operation === "binary-pages" && !canUndo) return "irreversible";
  return /read$|^(compare|status-interrupt|deep-power-down|wake)$/.test(operation) ? "read" : "write";
}

function* commandsComplete(spec: Spec): Iterable<Problem> {
  const risks = ["read", "write", "irreversible"];
  for (const [id, command] of Object.entries(spec.commands)) {
    const { operation } = command;
    const changesArray = [...PAGE_PROGRAMS, ...ERASES].includes(operation);
    const addressed =
      operation !== "chip-erase" &&
      (changesArray || /^(array|page|buffer)-|^(transfer|compare|lockdown)$/.test(operation));
    const missing = { buffer: BUFFER_OPERATIONS.includes(operation), address: addressed, busy: changesArray };
    for (const key of ["buffer", "address", "busy"] as const) {
      if (missing[key] && !command[key])
        yield { path: `/commands/${id}/${key}`, cause: `is missing: ${operation} needs it` };
    }
    const least = leastRisk(command, spec);
    if (risks.indexOf(command.risk) < risks.indexOf(least)) {
      yield { path: `/commands/${id}/risk`, cause: `is ${command.risk}, but ${operation} is ${least}` };
    }
    if (/^(protection|lockdown|security)/.test(operation) && !spec.registers) {
      yield { path: "/registers", cause: `is missing: ${id} needs it` };
    }
  }
}

function* essentialsPresent(spec: Spec): Iterable<Problem> {
  const plain = Object.values(spec.commands).filter(({ legacy, lines = 1 }) => !legacy && lines === 1);
  for (const operation of ESSENTIALS) {
    const buffers = plain.filter((it) => it.operation === operation).map((it) => it.buffer);
    if (buffers.length === 0) yield { path: "/commands", cause: `has no ${operation} command` };
    else if (BUFFER_OPERATIONS.includes(operation)) {
      for (const buffer of ([1, 2] as const).slice(0, spec.geometry.buffers)) {
        if (!buffers.includes(buffer))
          yield { path: "/commands", cause: `has no ${operation} command for buffer ${buffer}` };
      }
    }
  }
  if (!spec.identity.jedecId && plain.some((it) => it.operation === "id-read")) {
    yield { path: "/identity/jedecId", cause: "is missing: the id-read command needs it" };
  }
  if (!spec.status.ready) yield { path: "/status/ready", cause: "is missing" };
  if (!spec.status.density?.value) yield { path: "/status/density/value", cause: "is missing" };
  if (Object.keys(spec.grades).length === 0) yield { path: "/grades", cause: "needs at least one supply range" };
}

export const commandChecks = [opcodesDiffer, commandsComplete, essentialsPresent];
