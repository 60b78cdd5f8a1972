/** A comparison for the terminal. */
import type { Comparison } from "../reports/compare/comparison";
import { describeSide, specTables, targetTables, targetTitle, type Table } from "../reports/compare/tables";
import { colour, table } from "./output";

const USUAL_WIDTH = 140;
const NARROWEST_COLUMN = 14;
const TONES = { bad: colour.red, good: colour.green, plain: colour.cyan };

/** A record's text must not move the cursor. */
const plain = (text: string): string => text.replace(/\p{Cc}+/gu, " ");

function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < width) lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

/** Narrows the widest columns until the table fits the terminal. A single word is never broken. */
function fitted(header: string[], rows: string[][]): string[][] {
  const columns = header.map((title, at) => [title, ...rows.map((row) => row[at])]);
  const longest = (texts: string[]): number => texts.reduce((most, text) => Math.max(most, text.length), 0);
  const sizes = columns.map((cells) => ({
    whole: longest(cells),
    word: longest(cells.flatMap((it) => it.split(" "))),
  }));
  const widthsUnder = (cap: number): number[] => sizes.map(({ whole, word }) => Math.max(word, Math.min(whole, cap)));
  const room = process.stdout.columns || USUAL_WIDTH;
  let cap = room;
  while (cap > NARROWEST_COLUMN && widthsUnder(cap).reduce((sum, width) => sum + width + 2, -2) > room) cap--;
  const widths = widthsUnder(cap);
  return rows.flatMap((row) => {
    const cells = row.map((cell, at) => wrap(cell, widths[at]));
    const height = Math.max(...cells.map((lines) => lines.length));
    return Array.from({ length: height }, (_, line) => cells.map((lines) => lines[line] ?? ""));
  });
}

function tableText({ title, tone, header, rows, remark }: Table): string {
  const body =
    rows.length > 0 &&
    table(
      header,
      fitted(
        header,
        rows.map((row) => row.map(plain)),
      ),
    );
  return [TONES[tone ?? "plain"](title), body, remark].filter(Boolean).join("\n");
}

export function comparisonText(
  { kind, a, b, notes, summary, changes, targets = [] }: Comparison,
  all: boolean,
): string {
  return [
    `A  ${plain(describeSide(a))}\nB  ${plain(describeSide(b))}`,
    ...(changes?.length ? specTables(changes).map(tableText) : []),
    ...targets.flatMap((target) => [
      colour.bold(plain(targetTitle(target))),
      ...targetTables(kind, target, all).map(tableText),
    ]),
    notes.map(plain).join("\n"),
    colour.bold(summary),
  ].join("\n\n");
}
