import { Type, type Static } from "@sinclair/typebox";
import { InputError } from "../specs/input/input-error";
import { didYouMean } from "../specs/input/suggest";
import { closed, oneOf, readValidJson } from "../specs/input/validate";
import { isSpecFile } from "../specs/load";
import { parseLinkAddress } from "./link/address";

const { Optional } = Type;

export const RigFileSchema = closed({
  $schema: Optional(Type.String()),
  formatVersion: Type.Literal(1),
  name: Optional(Type.String({ maxLength: 200, description: "What the reports call this rig." })),
  link: Type.String({
    pattern: "^(emulator|(serprog|controller):.+)$",
    description: "Write emulator, serprog:PORT or controller:PORT, where PORT is a serial port or tcp://host:port.",
  }),
  wired: Optional(
    Type.Array(oneOf(["wp", "reset", "ready", "power", "dual", "quad"]), {
      uniqueItems: true,
      description: "The controller's lines that really reach the chip, besides the SPI bus.",
    }),
  ),
  vcc: Optional(Type.Number({ minimum: 1, maximum: 6, description: "The chip's supply in volts. 3.3 if not given." })),
  grade: Optional(Type.String({ description: "The chip's voltage grade, as `at45 spec show` lists them." })),
  maxClockHz: Optional(
    Type.Integer({ minimum: 1000, maximum: 1e9, description: "The fastest SCK that the wiring carries." }),
  ),
  sockets: Optional(
    Type.Integer({ minimum: 1, maximum: 16, description: "How many of the controller's sockets are fitted." }),
  ),
});

export type RigConfig = Omit<Static<typeof RigFileSchema>, "$schema" | "formatVersion">;

const KINDS = ["emulator", "serprog", "controller"] as const;
export type RigKind = (typeof KINDS)[number];

export function splitLink({ link }: RigConfig): { kind: RigKind; address: string } {
  const [kind] = link.split(":", 1);
  return { kind: kind as RigKind, address: link.slice(kind.length + 1) };
}

/** Reads what `--rig` names: a link, or a rig file. */
export function loadRigConfig(name: string): RigConfig {
  if (name === "emulator" || /^(serprog|controller):/.test(name)) return checked({ link: name }, "--rig");
  const isPort = /^(\/dev\/|COM\d|tcp:)/.test(name);
  if (isSpecFile(name) && !isPort && !/^\w{2,}:/.test(name))
    return checked(readValidJson(name, RigFileSchema), `${name}: /link`);
  const hint = isPort ? ` Did you mean serprog:${name}?` : didYouMean(name.split(":")[0], KINDS);
  throw new InputError(`Unknown rig "${name}": use emulator, serprog:PORT, controller:PORT or a rig file.${hint}`);
}

function checked(config: RigConfig, place: string): RigConfig {
  const { kind, address } = splitLink(config);
  try {
    if (kind !== "emulator") parseLinkAddress(address);
  } catch (error) {
    throw new InputError(`${place}: ${(error as Error).message}`);
  }
  if (kind === "serprog" && (config.wired?.length || (config.sockets ?? 1) > 1)) {
    throw new InputError(
      `${place}: a serprog programmer has one socket and no extra lines; remove /wired and /sockets.`,
    );
  }
  return config;
}
