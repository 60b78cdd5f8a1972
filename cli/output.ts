import { stripVTControlCharacters } from "node:util";
import { createColors } from "picocolors";

const { NO_COLOR, FORCE_COLOR = "0", TERM } = process.env;

export const colour = createColors(
  !NO_COLOR && (FORCE_COLOR !== "0" || (process.stdout.isTTY === true && TERM !== "dumb")),
);

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, null, 2));
}

type Cell = string | number | undefined;

/** Columns under a bold header. A column of numbers is aligned right. */
export function table(header: string[], rows: Cell[][]): string {
  const width = (cell: Cell): number => stripVTControlCharacters(String(cell ?? "")).length;
  const widths = header.map((title, at) => rows.reduce((most, row) => Math.max(most, width(row[at])), title.length));
  const numeric = header.map((_, at) => rows.some((row) => typeof row[at] === "number"));
  const line = (row: Cell[]): string =>
    widths
      .map((columnWidth, at) => {
        const padding = " ".repeat(columnWidth - width(row[at]));
        return numeric[at] ? `${padding}${row[at] ?? ""}` : `${row[at] ?? ""}${padding}`;
      })
      .join("  ")
      .trimEnd();
  return [colour.bold(line(header)), ...rows.map(line)].join("\n");
}

export const examples = (...lines: string[]): string =>
  `\nExample${lines.length > 1 ? "s" : ""}:\n${lines.map((line) => `  ${line}`).join("\n")}`;
