import { printParseErrorCode, visit } from "jsonc-parser";
import { InputError } from "./input-error";
import { MEBIBYTE, readText } from "./text-file";

const MAX_NESTING = 32;

/** Reads a user's JSON file. Bad syntax, a repeated key or deep nesting is refused with its line and column. */
export function readJson(file: string, maxBytes = MEBIBYTE): unknown {
  const text = readText(file, maxBytes);
  if (text.trim() === "") throw new InputError(`${file}: the file is empty`);
  checkSyntax(file, text);
  return JSON.parse(text);
}

function checkSyntax(file: string, text: string): void {
  const openKeys: Set<string>[] = [];
  const refuse = (line: number, column: number, cause: string): never => {
    throw new InputError(`${file}: line ${line + 1}, column ${column + 1}: ${cause}`);
  };
  const open = (_offset: number, _length: number, line: number, column: number): void => {
    if (openKeys.push(new Set()) > MAX_NESTING) refuse(line, column, `nested deeper than the limit of ${MAX_NESTING}`);
  };
  const close = (): void => void openKeys.pop();
  visit(
    text,
    {
      onObjectBegin: open,
      onArrayBegin: open,
      onObjectEnd: close,
      onArrayEnd: close,
      onObjectProperty(key, _offset, _length, line, column) {
        const keys = openKeys[openKeys.length - 1];
        if (key === "__proto__") refuse(line, column, `"${key}" cannot be a key`);
        if (keys.has(key)) refuse(line, column, `"${key}" is given twice`);
        keys.add(key);
      },
      onError(code, offset, length, line, column) {
        const cause = printParseErrorCode(code).replace(/(?<=.)[A-Z]/g, " $&");
        const found =
          cause === "Invalid Symbol" ? ` ${JSON.stringify(text.slice(offset, offset + Math.min(length, 20)))}` : "";
        refuse(line, column, `not valid JSON: ${cause.toLowerCase()}${found}`);
      },
    },
    { disallowComments: true },
  );
}
