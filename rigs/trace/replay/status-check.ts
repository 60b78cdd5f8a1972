import { hexByte } from "../../../specs/notation";
import type { Field, Register } from "../../../specs/register";
import type { RegisterFieldSpec } from "../../../specs/schema";
import type { Replay } from "./replay";

/** The status shows that the replay began with the wrong page size. */
export class OtherPageSize extends Error {}

/** One byte from SO. The chip composed it at some time between the two given. */
export interface Answer {
  value: number;
  valid: number;
  sinceUs: number;
  byUs: number;
}

type Flag = "compare" | "epe" | "sle" | "qe";

const binary = (value: number, { mask }: Field): string =>
  [...(value | 0x100).toString(2).slice(1)].filter((_, at) => mask & (0x80 >> at)).join("");

/** Checks the status and configuration registers, bit by bit. */
export class StatusCheck {
  /** Flags that the twins cannot bracket. One that is absent is unknown, and is learned when it is next seen. */
  readonly flags = new Map<Flag, boolean>();
  /** Whether a status has shown the page size that the replay began with. */
  pageSizeShown = false;
  /** Set after a page-size command: `unsure` if it is not known whether it has taken effect. */
  pageSizeSwitch?: "sent" | "unsure";
  private inStep = false;
  private readonly registers: Record<"status" | "configuration", { layout: Register; byByte: [string, Field][][] }>;

  constructor(private readonly replay: Replay) {
    const index = (layout: Register): (typeof this.registers)["status"] => ({
      layout,
      byByte: [0, 1].map((byte) => Object.entries(layout.fields).filter(([, field]) => field.byte === byte)),
    });
    this.registers = { status: index(replay.part.status), configuration: index(replay.part.configuration) };
  }

  /** Checks the `count`th byte of a frame that reads `name`. */
  check(name: "status" | "configuration", count: number, answer: Answer): void {
    const { replay } = this;
    const { layout, byByte } = this.registers[name];
    const { value, valid } = answer;
    const index = count % layout.length;
    const specs = replay.part.spec[name] ?? {};
    const fields = byByte[index];
    if (index > 0 && !this.inStep) return;
    const broken = fields.find(([, it]) => it.value !== undefined && (value ^ it.value) & it.mask & valid);
    if (index === 0) this.inStep = !broken;
    if (broken && !replay.awake && (value === 0 || value === valid)) return replay.foundSilent();
    replay.log.totals.bytesChecked++;
    // A byte with a wrong fixed field is no status at all: FFh does not mean ready.
    if (broken) return this.differs(name, specs[broken[0]], broken[1], value, broken[1].value ?? 0);
    if (value !== 0 && value !== valid) replay.awake = true;

    const readyField = fields.find(([id]) => id === "ready" || id === "readyAgain")?.[1];
    const ready = !readyField || (value & readyField.mask) !== 0;
    if (readyField && valid & readyField.mask) {
      if (ready) replay.busy.sawReady(answer.byUs);
      else replay.busy.sawBusy(answer.sinceUs);
    }
    const steady = ready && !replay.busy.isStarting(answer.byUs);
    if (index === 1 && steady && valid === 0xff) replay.suspension.observe(value);
    for (const [id, field] of fields) {
      if (field.value !== undefined || !(valid & field.mask)) continue;
      const seen = (value & field.mask) !== 0;
      if (this.expect(id, seen, steady, count >= layout.length) === !seen)
        this.differs(name, specs[id], field, value, value ^ 0xff);
    }
  }

  /** A one-time switch from before the recording would take effect now. */
  poweredUp(): void {
    const { part, twins } = this.replay;
    if (this.pageSizeShown && part.hasRule("page-size-once") && !twins.geometry.binary)
      this.pageSizeSwitch ??= "unsure";
  }

  setQuad(enabled: boolean): void {
    this.flags.set("qe", enabled);
    this.replay.twins.each((chip) => {
      if (enabled) chip.setPin("reset", true);
      chip.die.registers.quadEnabled = enabled;
    });
  }

  /** What the flag has to be, if anything. */
  private expect(id: string, seen: boolean, ready: boolean, repeated: boolean): boolean | undefined {
    const { twins, busy, suspension } = this.replay;
    switch (id) {
      case "protect":
        return this.expectProtect(seen, repeated);
      case "binaryPages":
        return ready || !(busy.blind || busy.running?.operation.endsWith("-pages"))
          ? this.expectPageSize(seen)
          : undefined;
      case "ps1":
      case "ps2":
      case "es":
        return ready && suspension.known ? twins.low.status.flag(id) : undefined;
      case "compare":
      case "epe":
      case "sle":
      case "qe":
        if (!ready) return undefined;
        if (!this.flags.has(id)) {
          this.flags.set(id, seen);
          if (id === "qe") this.setQuad(seen);
          if (id === "sle") twins.each(({ die }) => (die.registers.frozen = !seen));
        }
        return this.flags.get(id);
      default:
        return undefined;
    }
  }

  private expectProtect(seen: boolean, repeated: boolean): boolean | undefined {
    const { twins, protection, setup, log, part } = this.replay;
    const [low, high] = [twins.low.registers, twins.high.registers];
    if (repeated && !twins.low.pins.wpActive && !setup.wiring.wp && protection.shownOn === !seen) return !seen;
    if (low.protectionOn && !seen) return true;
    if (seen && !high.protectionOn && !protection.wpMayBeLow) {
      if (setup.wpIsKnown) return false;
      const message = "Protection came on without a command. WP is not recorded, and is taken to have fallen.";
      log.add("warnings", "wp-not-recorded", message, part.spec.status.protect.section);
      protection.wpMayBeLow = true;
      protection.settingsChanged();
    }
    if (protection.shownOn === !seen) protection.settingsChanged();
    protection.shownOn = seen;
    if (!seen) high.softwareProtection = protection.wpMayBeLow = false;
    else if (setup.wpIsKnown && !low.protectionOn) low.softwareProtection = true;
    return seen;
  }

  private expectPageSize(seen: boolean): boolean {
    const { twins, setup, log, part } = this.replay;
    if (!this.pageSizeShown && !this.pageSizeSwitch) {
      if (seen !== twins.geometry.binary && setup.pageSizeIsGuess) throw new OtherPageSize();
      this.pageSizeShown = true;
    }
    const mayChange = seen || part.hasRule("page-size-reversible");
    if (this.pageSizeSwitch === "unsure" && mayChange && seen !== twins.geometry.binary) {
      twins.each(({ die }) => die.usePageSize((die.registers.binaryPages = seen)));
      this.replay.forgetState();
      this.pageSizeSwitch = "sent";
      log.learn(`The page size became ${twins.geometry.pageSize} bytes, as it does after a switch and a power cycle.`);
    }
    return twins.geometry.binary;
  }

  private differs(name: string, spec: RegisterFieldSpec, field: Field, value: number, expected: number): void {
    const place = `${spec.bits.includes(":") ? "bits" : "bit"} ${spec.bits}${spec.byte === 2 ? " of byte 2" : ""}`;
    const message = `The ${name} register reads ${hexByte(value)}: ${binary(value, field)} in ${place} (${spec.name}), expected ${binary(expected, field)}.`;
    this.replay.differs("status", message, spec.section);
  }
}
