/** A plan with everything that it names read and checked, so that no mistake shows up in the middle of a lot. */
import { dirname, isAbsolute, join } from "node:path";
import type { Device, LotFile } from "../../reports/lot/folder";
import { MOST_UNITS, readPlan, type LotPlan } from "../../reports/lot/plan";
import { samplingPlan, type SamplingPlan } from "../../reports/lot/sampling";
import { benchPart } from "../../rigs/driver/identify";
import { Emulator } from "../../rigs/emulator/emulator";
import { injectFaults } from "../../rigs/faults";
import { loadRigConfig, type RigConfig } from "../../rigs/rig-file";
import { InputError } from "../../specs/input/input-error";
import { isSpecFile, loadSpec } from "../../specs/load";
import { Part } from "../../specs/part";
import { readUnitList } from "./unit-list";

export interface LoadedPlan extends LotFile {
  /** What `--part` would take from the current folder. */
  partName: string;
  sampling: SamplingPlan;
  rigs: { config: RigConfig; part: Part }[];
  labels?: string[];
}

/** Whether a plan's part or rig is a path, which is then relative to the plan. */
export const namesFile = (name: string): boolean => isSpecFile(name) && !/^(\w{2,}:|\/dev\/|COM\d)/.test(name);

function within<T>(place: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
  }
}

function deviceOf(part: Part, orderedPageSize?: number): Device {
  const { pages, pageSize, sectors } = part.geometry(orderedPageSize);
  const { name, factoryState, registers } = part.spec;
  return {
    part: part.id,
    name,
    pages,
    pageSize,
    sectors: sectors.map(({ name, firstPage }) => ({ name, firstPage })),
    hasSerial: (registers?.securityFactoryBytes ?? 0) > 0,
    lastPageMayBeWritten: factoryState.lastPageMayBeWritten ?? false,
    protectionByte: factoryState.protectionByte,
  };
}

function checkRigs(plan: LotPlan, configs: RigConfig[], file: string): void {
  const links = configs.map(({ link }) => link);
  const repeated = links.find((link, at) => links.indexOf(link) !== at);
  if (repeated) throw new InputError(`${file}: /rigs names ${repeated} twice`);
  if (links.includes("emulator") && links.length > 1) {
    throw new InputError(`${file}: /rigs has the emulator and other rigs. Emulated and physical units do not mix.`);
  }
  if (plan.emulation && !links.includes("emulator")) {
    throw new InputError(`${file}: /emulation is only for the rig "emulator". Remove it.`);
  }
}

/** `file` is where the plan is or will be. */
export function resolvePlan(plan: LotPlan, file: string): LoadedPlan {
  const beside = (path: string): string => (isAbsolute(path) ? path : join(dirname(file), path));
  const located = (name: string): string => (namesFile(name) ? beside(name) : name);
  const sampling = samplingPlan(plan, `${file}: /sampling`);
  if (sampling.sampleSize > MOST_UNITS) {
    throw new InputError(`${file}: /sampling needs ${sampling.sampleSize} units, over the limit of ${MOST_UNITS}`);
  }
  const partName = located(plan.part);
  const named = within(`${file}: /part`, () => loadSpec(partName));
  const { dateCode } = plan;
  const part = within(`${file}: /dateCode`, () => new Part(named.spec, { orderingCode: named.orderingCode, dateCode }));
  const device = within(`${file}: /pageSize`, () => deviceOf(part, plan.pageSize));
  const rigs = plan.rigs.map((name, at) =>
    within(`${file}: /rigs/${at}`, () => {
      const config = loadRigConfig(located(name));
      return { config, part: benchPart(named, { vcc: config.vcc, grade: config.grade, dateCode }) };
    }),
  );
  checkRigs(
    plan,
    rigs.map(({ config }) => config),
    file,
  );
  plan.emulation?.defects?.forEach(({ faults }, at) => {
    if (faults) within(`${file}: /emulation/defects/${at}/faults`, () => injectFaults(new Emulator({ part }), faults));
  });
  const labels = plan.units === undefined ? undefined : readUnitList(beside(plan.units));
  return { formatVersion: 1, plan, device, partName, sampling, rigs, labels };
}

export const loadPlan = (file: string): LoadedPlan => resolvePlan(readPlan(file), file);
