import { InvalidArgumentError } from "commander";
import type { Permission } from "../rigs/guard";
import { didYouMean } from "../specs/input/suggest";

/** A parser for a flag that takes a whole number from `least` to `most`. */
export const wholeNumber =
  (least: number, most: number) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };

export function volts(text: string): number {
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give volts as a number, such as 3.3.");
}

/** A parser for a flag that may be repeated. */
export const listOf = (text: string, earlier: string[] = []): string[] => [...earlier, text];

const PERMISSIONS: Permission[] = ["write", "irreversible", "errata"];

export function permissions(text: string, earlier: Permission[] = []): Permission[] {
  const named = text.split(",").map((word) => {
    const permission = PERMISSIONS.find((it) => it === word.trim());
    if (permission) return permission;
    throw new InvalidArgumentError(`Use ${PERMISSIONS.join(", ")}.${didYouMean(word, PERMISSIONS)}`);
  });
  return [...new Set([...earlier, ...named])];
}
