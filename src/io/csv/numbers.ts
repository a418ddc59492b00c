import { quote } from "../../wording.js";
import { type Cell, refuseAt } from "./cell.js";

/** Numbers as spreadsheets write them: with a decimal point or comma, and perhaps with groups of thousands. */

export type DecimalMark = "." | ",";

const FORMS: Record<DecimalMark, RegExp> = {
  ".": /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[, ']\d{3})+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i,
  ",": /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,\d*)?|,\d+)(?:e[+-]?\d+)?$/i,
};

const plain = (text: string) =>
  text
    .replace(/[−–]/g, "-")
    .replace(/[\u00a0\u202f\u2009]/g, " ")
    .replace(/’/g, "'");

function parse(text: string, mark: DecimalMark): number | undefined {
  const tidy = plain(text);
  if (!FORMS[mark].test(tidy)) return undefined;
  return Number(mark === "." ? tidy.replace(/[, ']/g, "") : tidy.replace(/[. ']/g, "").replace(",", "."));
}

export const looksNumeric = (text: string) => (parse(text, ".") ?? parse(text, ",")) !== undefined;

/** The mark that a file uses, from the first number that can be read only one way. */
export function findDecimalMark(cells: readonly Cell[], delimiter: string): DecimalMark {
  let doubtful: Cell | undefined;
  for (const cell of cells) {
    const [byPoint, byComma] = [parse(cell.text, "."), parse(cell.text, ",")];
    if ((byPoint === undefined) !== (byComma === undefined)) return byPoint === undefined ? "," : ".";
    if (byPoint !== byComma) doubtful ??= cell;
  }
  // Semicolons are there to leave the comma free for decimals, and other files keep the point for that.
  const usual = delimiter === ";" ? "," : ".";
  if (!doubtful || doubtful.text.includes(usual)) return usual;
  return refuseAt(
    doubtful,
    `${quote(doubtful.text)} is ambiguous: its mark could be for decimals or for thousands. Add decimal = "," or "." beside file.`,
  );
}

export function readNumber(cell: Cell, mark: DecimalMark, column: string): number {
  const value = parse(cell.text, mark);
  if (value !== undefined && Number.isFinite(value)) return value;
  if (cell.text === "")
    return refuseAt(cell, `the value of ${quote(column)} is missing. Fill it in, or delete the row.`);
  const cause =
    value === undefined && looksNumeric(cell.text)
      ? `does not use the decimal mark ${quote(mark)}, as the rest do`
      : "is not a finite number";
  return refuseAt(cell, `${quote(cell.text)} in ${quote(column)} ${cause}. Correct it, or delete the row.`);
}
