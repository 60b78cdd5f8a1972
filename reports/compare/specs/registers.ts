import type { Part } from "../../../specs/part";
import type { RegisterFieldSpec } from "../../../specs/schema";
import { added, breaks, compatible, pairUp, type Changes, type Judgement } from "./changes";

function describe({ byte = 1, bits, value, undefined: isUndefined }: RegisterFieldSpec): string {
  const place = `${byte === 2 ? "byte 2, " : ""}${bits.includes(":") ? "bits" : "bit"} ${bits}`;
  return place + (value ? ` = ${value}` : isUndefined ? ", undefined" : "");
}

function judgeField(a?: RegisterFieldSpec, b?: RegisterFieldSpec): Judgement {
  if (!a) return added(`${b?.name}.`);
  if (a.undefined) return compatible("Firmware for A ignores these bits.");
  return breaks(b ? `${a.name}: firmware that tests it is misled.` : `${a.name}: B does not show it.`);
}

export function compareRegisters(changes: Changes, partA: Part, partB: Part): void {
  const [a, b] = [partA.spec, partB.spec];
  const repeats = breaks("Firmware that polls with CS held low gets another sequence of bytes.");
  changes.in("registers", a.status.ready, b.status.ready)(
    "Status bytes",
    partA.status.length,
    partB.status.length,
    repeats,
  );
  for (const register of ["status", "configuration"] as const) {
    for (const [id, inA, inB] of pairUp(a[register], b[register])) {
      const note = changes.in(id === "density" ? "identity" : "registers", inA, inB);
      note(`${register} ${id}`, inA && describe(inA), inB && describe(inB), judgeField(inA, inB));
    }
  }

  const note = changes.in("registers", a.registers, b.registers);
  const sized = a.registers ? breaks("Firmware sends or reads the wrong number of bytes.") : added("A new register.");
  note("Protection and lockdown bytes", a.registers?.sectorBytes, b.registers?.sectorBytes, sized);
  note("Security bytes for the user", a.registers?.securityUserBytes, b.registers?.securityUserBytes, sized);
  note("Security bytes from the factory", a.registers?.securityFactoryBytes, b.registers?.securityFactoryBytes, sized);

  const [shippedA, shippedB] = [a.factoryState, b.factoryState];
  const noteShipped = changes.in("registers", shippedA, shippedB);
  const otherwise = breaks("A new chip starts in another state.");
  if (a.registers && b.registers) {
    noteShipped("Protection bytes as shipped", shippedA.protectionByte, shippedB.protectionByte, otherwise);
  }
  noteShipped("QE as shipped", Number(shippedA.quadEnabled ?? 0), Number(shippedB.quadEnabled ?? 0), otherwise);
  const [lastA, lastB] = [shippedA, shippedB].map((it) => (it.lastPageMayBeWritten ? "may hold data" : "erased"));
  noteShipped(
    "Last page as shipped",
    lastA,
    lastB,
    shippedB.lastPageMayBeWritten ? otherwise : compatible("It need not be erased first."),
  );
}
