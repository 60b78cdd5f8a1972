/** The list of units to test, as a spreadsheet saves it. */
import { parse } from "papaparse";
import { MOST_UNITS } from "../../reports/lot/plan";
import { InputError } from "../../specs/input/input-error";
import { MEBIBYTE, readText } from "../../specs/input/text-file";

/** What the column of labels may be called, best first, without case, spaces or punctuation. */
const HEADINGS = [/^unit(id|label|name|no|number)?$/, /^label$/, /^(serial(no|number)?|sn)$/, /^(sample|chip|id)$/];
/** The first stands for a list of one column, which has no delimiter. */
const DELIMITERS = ["\x1f", ",", ";", "\t", "|"];
const MOST_TITLE_ROWS = 50;
const LONGEST_LABEL = 100;

interface Header {
  delimiter: string;
  row: number;
  column: number;
  width: number;
}

/** Without what a spreadsheet adds to keep a cell as text: `="007"` or `'007`. */
function clean(cell = ""): string {
  const trimmed = cell.replace(/[\u200b\ufeff]/g, "").trim();
  return trimmed
    .replace(/^=?"(.*)"$|^'(.*)$/, "$1$2")
    .trim()
    .normalize();
}

const squeezed = (cell: string): string => cell.toLowerCase().replace(/[\s"'#./_*:-]/g, "");

function findHeader(text: string): Header | undefined {
  const tops = DELIMITERS.map((delimiter) => parse<string[]>(text, { delimiter, preview: MOST_TITLE_ROWS + 1 }).data);
  for (const heading of HEADINGS) {
    const found = tops.flatMap((rows, at) => {
      const columns = rows.map((cells) => cells.findIndex((cell) => heading.test(squeezed(cell))));
      const row = columns.findIndex((column) => column >= 0);
      return row < 0 ? [] : { delimiter: DELIMITERS[at], row, column: columns[row], width: rows[row].length };
    });
    if (found.length > 0) return found.reduce((a, b) => (b.width > a.width ? b : a));
  }
  return undefined;
}

function problemWith(label: string, cells: string[], header: Header): string | undefined {
  if (cells.slice(header.width).some(Boolean)) return `it has more cells than the header's ${header.width}`;
  if (label === "") return "the unit has no label";
  if (label.length > LONGEST_LABEL) return `the label is longer than the limit of ${LONGEST_LABEL} characters`;
  if (/\p{Cc}/u.test(label)) return "the label has a line break or another control character in it";
  if (/^\d([.,]\d+)?E\+\d+$/.test(label)) return `a spreadsheet has rounded the label to ${label}; format it as text`;
  return undefined;
}

export function readUnitList(file: string): string[] {
  // A list pasted from a message may come inside a code fence.
  const text = readText(file, 4 * MEBIBYTE).replace(/^```\w*$/gm, "");
  if (text.startsWith("PK\x03\x04")) throw new InputError(`${file}: this is a workbook. Save it as CSV.`);
  const header = findHeader(text);
  if (!header) throw new InputError(`${file}: no column is headed "unit", "label" or "serial". Add such a heading.`);
  const { data, errors } = parse<string[]>(text, { delimiter: header.delimiter });
  const broken = errors.find(({ row = 0 }) => row > header.row);
  if (broken) throw new InputError(`${file}: row ${(broken.row ?? 0) + 1}: a quotation mark is out of place`);
  const rows = data
    .map((cells, at) => ({ cells: cells.map(clean), number: at + 1 }))
    .slice(header.row + 1)
    .filter(({ cells }) => cells.some(Boolean) && cells[header.column] !== clean(data[header.row][header.column]));
  if (/^(grand )?total\b/i.test(rows.at(-1)?.cells.find(Boolean) ?? "")) rows.pop();
  if (rows.length === 0) throw new InputError(`${file}: no unit is listed below the header`);
  if (rows.length > MOST_UNITS)
    throw new InputError(`${file}: ${rows.length} units is over the limit of ${MOST_UNITS}`);

  const rowOfLabel = new Map<string, number>();
  for (const { cells, number } of rows) {
    const label = cells.at(header.column) ?? "";
    const problem = rowOfLabel.has(label)
      ? `"${label}" is also in row ${rowOfLabel.get(label)}`
      : problemWith(label, cells, header);
    if (problem) throw new InputError(`${file}: row ${number}: ${problem}`);
    rowOfLabel.set(label, number);
  }
  return [...rowOfLabel.keys()];
}
