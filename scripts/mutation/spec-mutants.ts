/** Specs with one value changed. An emulator built from one is a bad chip by the true spec. */
import { needsOf } from "../../rigs/faults/catalogue";
import type { Fault } from "../../rigs/faults/fault";
import { ultraDeepWindowUs } from "../../rigs/faults/kinds/power";
import { mustIgnore, SUSPEND_STATES, suspendWindowUs } from "../../rigs/faults/kinds/suspend";
import { brokenByLate, DELAYS, excessUs, limitOf, timingWindowUs } from "../../rigs/faults/kinds/timing";
import type { Command } from "../../specs/command";
import { listSectors } from "../../specs/geometry";
import { hexBytes } from "../../specs/notation";
import type { Part } from "../../specs/part";
import type { CommandSpec, LayoutName, Spec } from "../../specs/schema";

export interface Mutant extends Omit<Fault, "inject" | "description"> {
  change(spec: Spec): void;
  /** The rig fault that it cannot be told from. Such a chip gets no verdict. */
  mimics?: string;
}

export const isMutant = (name = ""): boolean => name.startsWith("spec/");

/** The opcode with a last byte that no command has there. */
function unusedOpcode(part: Part, { bytes }: Command): string {
  let changed = bytes;
  while (part.decode(changed)) changed = changed.with(-1, changed[changed.length - 1] + 1);
  return hexBytes(changed);
}

function* commandMutants(part: Part, command: Command): Iterable<Mutant> {
  const { id, dummyBytes, duringSuspend, operation } = command;
  const mutant = (what: string, values: Partial<CommandSpec>, more: Partial<Mutant> = {}): Mutant => ({
    name: `spec/${what}/${id}`,
    breaks: [`command/${id}`, ...(more.breaks ?? [])],
    needs: needsOf(command, part),
    pageFormat: more.pageFormat,
    windowUs: more.windowUs,
    change: (spec) => Object.assign(spec.commands[id], values),
  });
  const pageFormat = ({ "binary-pages": "standard", "standard-pages": "binary" } as const)[operation as "binary-pages"];
  const opcode = mutant("opcode", { opcode: unusedOpcode(part, command) }, { pageFormat });
  // A page size that is set once shows only after a power cycle.
  if (operation === "binary-pages" && part.hasRule("page-size-once")) opcode.needs?.push("power");
  // A chip that never wakes is as silent as one that has slipped from its clip, until its power is cycled.
  if (operation === "wake") opcode.needs?.push("power");
  if (operation === "ultra-deep-power-down") opcode.windowUs = ultraDeepWindowUs(part);
  yield opcode;
  if (/-(read|write)$/.test(operation)) {
    const late = mutant("dummy-more", { dummyBytes: dummyBytes + 1 });
    // Nothing tells which byte of a serial number should come first, until the user's half holds known data.
    if (operation === "security-read") late.needs?.push("irreversible");
    if (command === part.find("status-read") && !part.jedecId) late.mimics = "an empty socket";
    yield late;
  }
  if (dummyBytes > 0) yield mutant("dummy-fewer", { dummyBytes: dummyBytes - 1 });
  if (!duringSuspend || !part.find("suspend")) return;
  for (const state of SUSPEND_STATES) {
    const more = { breaks: ["rule/suspend-table"], windowUs: suspendWindowUs(part, state) };
    if (duringSuspend.includes(state)) {
      yield mutant(`${state}-forbids`, { duringSuspend: duringSuspend.filter((other) => other !== state) }, more);
    } else if (mustIgnore(command, state)) {
      yield mutant(`${state}-allows`, { duringSuspend: [...duringSuspend, state] }, more);
    }
  }
}

/** Each address field loses its top bit, and each page its last byte. */
function* widthMutants(part: Part): Iterable<Mutant> {
  for (const pageFormat of ["standard", "binary"] as const) {
    const format = part.spec.geometry[pageFormat];
    if (!format) continue;
    const formatIn = (spec: Spec): typeof format => spec.geometry[pageFormat] as typeof format;
    for (const [layout, text] of Object.entries(format.layouts)) {
      const users = part.commands.filter(({ address }) => address === layout).map(({ id }) => `command/${id}`);
      for (const [field, letter] of Object.entries({ page: "P", byte: "B" })) {
        if (!text.includes(letter)) continue;
        yield {
          name: `spec/${field}-field-narrower/${pageFormat}-${layout}`,
          breaks: users,
          pageFormat,
          change: (spec) => (formatIn(spec).layouts[layout as LayoutName] = text.replace(letter, "x")),
        };
      }
    }
    yield {
      name: `spec/page-shorter/${pageFormat}`,
      breaks: ["geometry", "rule/buffer-read-wraps", "rule/buffer-write-wraps"],
      pageFormat,
      change: (spec) => formatIn(spec).bytes--,
    };
  }
}

function* extentMutants(part: Part): Iterable<Mutant> {
  const { pagesPerBlock, pagesUnderWp } = part.spec.geometry;
  for (const [what, factor] of Object.entries({ smaller: 0.5, larger: 2 })) {
    yield {
      name: `spec/block-${what}`,
      breaks: ["command/block-erase"],
      change: (spec) => (spec.geometry.pagesPerBlock *= factor),
    };
  }
  for (const [what, pages] of Object.entries({ later: pagesPerBlock / 2, earlier: -pagesPerBlock / 2 })) {
    if (pagesUnderWp) {
      const change = (spec: Spec): number => (spec.geometry.pagesUnderWp = pagesUnderWp + pages);
      yield { name: `spec/wp-boundary-${what}`, breaks: ["rule/wp-protects-first-pages"], needs: ["wp"], change };
    }
    // Where no command knows of sectors, their boundaries are only words.
    if (!part.find("sector-erase")) continue;
    const { length } = part.geometries[0].sectors;
    for (const [which, index] of Object.entries({ first: 1, second: 2, middle: (length + 1) >> 1, last: length - 1 })) {
      yield {
        name: `spec/sector-boundary-${what}/${which}`,
        breaks: ["command/sector-erase", "rule/software-protection"],
        change(spec) {
          spec.geometry.sectors = listSectors(spec).map((sector, at) => ({
            name: sector.name,
            pages: sector.pages + (at === index - 1 ? pages : at === index ? -pages : 0),
            registerMask: hexBytes([sector.registerMask]),
          }));
        },
      };
    }
  }
}

function* timeMutants(part: Part): Iterable<Mutant> {
  for (const symbol of Object.keys(part.spec.parameters)) {
    const limitUs = limitOf(part, symbol);
    const timed = part.commands.find(({ busy }) => busy === symbol);
    const needs = DELAYS[symbol] ?? (timed && needsOf(timed, part));
    if (limitUs === undefined || !needs) continue;
    const lateUs = excessUs(limitUs, "just");
    const us = limitUs + lateUs;
    yield {
      name: `spec/time-longer/${symbol}`,
      breaks: [...brokenByLate(symbol), ...(timed ? [`command/${timed.id}`] : [])],
      needs,
      windowUs: timingWindowUs(part, symbol, lateUs),
      change: (spec) =>
        Object.assign(spec.parameters[symbol], { unit: "us", min: undefined, typ: us, max: us, variants: [] }),
    };
  }
}

export function mutantsOf(part: Part): Mutant[] {
  const perCommand = part.commands.flatMap((command) => [...commandMutants(part, command)]);
  return [...perCommand, ...widthMutants(part), ...extentMutants(part), ...timeMutants(part)];
}
