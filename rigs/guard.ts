import { ADDRESS_BYTES, type Command } from "../specs/command";
import { hexBytes } from "../specs/notation";
import type { Part } from "../specs/part";
import type { Capabilities, Rig, Step, StepResult, Transfer } from "./rig";

export const PERMISSIONS = ["write", "irreversible", "errata"] as const;
export type Permission = (typeof PERMISSIONS)[number];

/** The opcodes that find out what a chip is. They change nothing on any AT45. */
export const PROBE = { status: 0xd7, id: 0x9f, wake: 0xab } as const;
const PROBE_OPCODES: number[] = Object.values(PROBE);

/** The guard kept a batch from the chip. None of the batch was sent. */
export class Refusal extends Error {
  override readonly name = "Refusal";
}

/** The one door to the chip: it decodes every frame against the spec, and lets a batch through whole or not at all. */
export class Guard {
  readonly capabilities: Capabilities;
  private part?: Part;
  private allowed: readonly Permission[] = [];

  constructor(private readonly rig: Rig) {
    this.capabilities = rig.capabilities;
  }

  /** Opens the door further, once the chip has been identified as `part`. Until then only probes pass. */
  admit(part: Part, allowed: readonly Permission[]): void {
    this.part = part;
    this.allowed = allowed;
  }

  allows(permission: Permission): boolean {
    return this.allowed.includes(permission);
  }

  /** Why a command may not be sent, if it may not. */
  objectionTo(command: Command): string | undefined {
    const missing = permissionsFor(command, this.part).filter((permission) => !this.allows(permission));
    if (missing.length > 0) return `needs --allow ${missing.join(",")}`;
    if (!this.capabilities.lines.includes(command.lines)) return `needs a rig wired for ${command.lines} data lines`;
    if ((this.part?.conditions.vcc ?? 0) < (command.vccAtLeast ?? 0))
      return `needs a supply of ${command.vccAtLeast} V or more`;
    return undefined;
  }

  async run(steps: readonly Step[]): Promise<StepResult[]> {
    for (const step of steps) {
      const objection = this.objectionToStep(step);
      if (objection) throw new Refusal(objection);
    }
    return this.rig.run(steps);
  }

  private objectionToStep(step: Step): string | undefined {
    const { pins, power } = this.capabilities;
    const needsWrite = this.allows("write") ? undefined : "needs --allow write";
    switch (step.kind) {
      case "transfer":
        return this.objectionToFrame(step) ?? beyondCapabilities(step, this.capabilities);
      case "wait": {
        const isStatus =
          step.opcode === PROBE.status || this.part?.decode(Uint8Array.of(step.opcode))?.operation === "status-read";
        return isStatus ? undefined : "a wait may send only a status read";
      }
      case "pin":
        return pins.includes(step.pin) ? needsWrite : `needs the ${step.pin.toUpperCase()} pin`;
      case "power":
        return power ? needsWrite : "needs a power switch";
      case "sense":
        return pins.includes("ready") ? undefined : "needs the RDY/BUSY pin";
      case "delay":
        return undefined;
    }
  }

  private objectionToFrame({ send, receive = 0, wide, cutBits = 0 }: Transfer): string | undefined {
    if (send.length === 0) return receive === 0 ? undefined : "a frame that receives must start with an opcode";
    if (PROBE_OPCODES.includes(send[0]) && !wide) return undefined;
    if (!this.part) return `${hexBytes(send.subarray(0, 4))} may not be sent before the chip is identified`;
    // The rig fills a frame's receiving part with bytes of its own choice, so the opcode must be whole before it.
    const command = this.part.decode(send);
    if (!command) return `${hexBytes(send.subarray(0, 4))} is not a command of the ${this.part.spec.name}`;
    const objection = this.objectionTo(command);
    if (objection) return `${command.label} ${objection}`;
    if (command.risk !== "read") {
      const addressed = command.bytes.length + (command.address ? ADDRESS_BYTES : 0);
      if (command.address && send.length - Math.sign(cutBits) < addressed)
        return `${command.label} lacks a whole address`;
      if (receive > 0) return `${command.label} would take the rig's filler bytes as data`;
    }
    const matches = wide
      ? wide.lines === command.lines && wide.headerLength === command.headerLength
      : command.lines === 1;
    return matches ? undefined : `${command.label} must use ${command.lines} data lines after its header`;
  }
}

function permissionsFor(command: Command, part?: Part): Permission[] {
  if (command.risk === "read") return [];
  if (command.risk === "irreversible") return ["write", "irreversible"];
  return part?.erratumAgainst(command) ? ["write", "errata"] : ["write"];
}

function beyondCapabilities(frame: Transfer, rig: Capabilities): string | undefined {
  if (frame.send.length > rig.longestSend) return `needs a rig that sends ${frame.send.length} bytes in one frame`;
  if ((frame.receive ?? 0) > rig.longestReceive) return `needs a rig that reads ${frame.receive} bytes in one frame`;
  if (!rig.modes.includes(frame.mode ?? 0)) return `needs SPI mode ${frame.mode}`;
  if (frame.cutBits && !rig.partialBytes) return "needs frames that end off a byte boundary";
  if (frame.cutBits && (frame.wide || !(frame.cutBits >= 1 && frame.cutBits <= 7)))
    return "a frame may be cut by 1 to 7 bits";
  if ((frame.holdUs || frame.watchUs) && !rig.stoppedClock)
    return "needs a rig that holds CS low with the clock stopped";
  return undefined;
}
