import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { RunRecord } from "../../reports/record";
import type { Emulator } from "../../rigs/emulator";
import type { Command } from "../../specs/command";
import { hexBytes } from "../../specs/notation";
import { startAt45, tempFolder } from "./cli";

/** Someone's chip: data, marked sectors with protection on, and times short enough for a test. */
export const USED_CHIP = {
  image: "random" as const,
  protectedSectors: ["0a", "3"],
  protectionEnabled: true,
  timing: (_: string, { typicalUs }: { typicalUs: number }) => Math.min(typicalUs, 300),
};

/** All that a run promises to leave as it was, read from inside the chip. */
export function stateOf(chip: Emulator) {
  const { registers, power, sequencer } = chip.die;
  return {
    array: createHash("sha256").update(chip.image()).digest("hex"),
    pageSize: chip.pageSize,
    protectionRegister: hexBytes(registers.protection),
    protectionOn: registers.protectionOn,
    quadEnabled: registers.quadEnabled,
    oneTime: [hexBytes(registers.lockdown), hexBytes(registers.security), registers.frozen],
    power: power.mode,
    suspended: sequencer.suspended.length,
  };
}

/** Calls `listener` whenever the chip recognises an opcode. */
export function onCommand(chip: Emulator, listener: (command: Command) => void) {
  const { decoder } = chip.die;
  const admit = decoder.admit.bind(decoder);
  decoder.admit = (command, frame) => (listener(command), admit(command, frame));
}

/** Calls `action` as the chip gets the `nth` command that is not a read. */
export function atWrite(chip: Emulator, nth: number, action: () => void) {
  onCommand(chip, ({ risk }) => void (risk !== "read" && --nth === 0 && action()));
}

/** A rig file for `link`, with a clock that makes whole-array reads quick. */
export function rigFile(link: string) {
  const file = join(tempFolder(), "rig.json");
  writeFileSync(file, JSON.stringify({ formatVersion: 1, link, maxClockHz: 20e6 }));
  return file;
}

export function startRun(link: string, ...flags: string[]) {
  const out = tempFolder();
  const running = startAt45("run", "--rig", rigFile(link), "--no-html", "--out", out, ...flags);
  const record = (): RunRecord => JSON.parse(readFileSync(join(out, "run.json"), "utf8"));
  const idsOf = (status: string) =>
    record().targets.flatMap(({ cases }) => cases.filter((it) => it.status === status).map(({ id }) => id));
  return { ...running, out, backup: join(out, "backup.bin"), record, idsOf };
}
