import Papa from "papaparse";
import { ProblemError } from "../../errors.js";
import { refuseAt } from "./cell.js";
import { looksNumeric } from "./numbers.js";
import { looksLikeTimestamp } from "./timestamps.js";

/** Finds the delimiter, the header and the data in a text, past titles, comments and blank rows. */

export interface Row {
  readonly line: number;
  readonly cells: string[];
}

export interface Sheet {
  readonly delimiter: string;
  /** Empty if the file has no header. Units from a row of their own are joined on, in brackets. */
  readonly header: string[];
  readonly rows: Row[];
}

const DELIMITERS = ["\t", ";", "|", ",", " "];
const SAMPLE_LINES = 40;
/** Between spaces: quoted text, a date with its time, or a word with any unit in brackets. */
const WORD = /"([^"]*)"|(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4} \d{1,2}:\S+(?: [AP]M)?|\S+(?: [([][^)\]]*[)\]])?)/gi;

function split(text: string, delimiter: string): string[] {
  if (delimiter === " ") return [...text.matchAll(WORD)].map(([, quoted, bare]) => quoted ?? bare);
  const cells = text.includes('"') ? (Papa.parse<string[]>(text, { delimiter }).data[0] ?? []) : text.split(delimiter);
  const trimmed = cells.map((cell) =>
    cell
      .trim()
      .replace(/^"(.*)"$/, "$1")
      .trim(),
  );
  return trimmed.slice(0, trimmed.findLastIndex(Boolean) + 1);
}

const isValue = (cell: string) => looksNumeric(cell) || looksLikeTimestamp(cell);

/** A row of data starts with a value, or has two. "Serial number; 1234" in a preamble is neither. */
const isData = (cells: readonly string[]) => isValue(cells.find(Boolean) ?? "") || cells.filter(isValue).length > 1;

function findDelimiter(lines: readonly string[]): string {
  const sample = lines.slice(-SAMPLE_LINES);
  const scores = DELIMITERS.map((delimiter) =>
    sample.reduce((score, line) => {
      const cells = split(line, delimiter).filter(Boolean);
      return score + (cells.length > 1 && isData(cells) ? cells.filter(isValue).length / cells.length : 0);
    }, 0),
  );
  // A decimal comma splits into values too, so a rarer delimiter wins if it does nearly as well.
  const best = Math.max(...scores);
  return best > 0 ? DELIMITERS[scores.findIndex((score, i) => score >= (i < 3 ? 0.4 : 1) * best)] : ",";
}

const isUnit = (cell: string) => /^(?:[([].*[)\]]|s|sec|min|h|d|m|mm|cm|°?[CFK]|deg ?[CF]|%|W\/m.*|-|)$/.test(cell);

export function readSheet(text: string): Sheet {
  const lines = text
    .split(/\r\n|\r|\n/)
    .flatMap((raw, i) => (/^[\s,;|"]*$|^sep=.$/i.test(raw) ? [] : { line: i + 1, text: raw.replace("\u001a", "") }));
  const isComment = (raw: string) => /^\s*(#|\/\/|%)/.test(raw);
  const delimiter = findDelimiter(lines.flatMap(({ text }) => (isComment(text) ? [] : text)));
  const all = lines.map(({ line, text }) => ({
    line,
    comment: isComment(text),
    cells: split(text.replace(/^\s*(#|\/\/|%) */, ""), delimiter),
  }));
  const data = all.filter(({ comment, cells }) => !comment && isData(cells));
  if (data.length === 0)
    throw new ProblemError(
      "",
      "there are no rows of numbers in it. Give a header, and then one row for each time or point.",
    );
  const width = data[data.length >> 1].cells.length;
  // A title may hold a date or a number, but it is narrower than the data and has a header after it.
  const isHeading = ({ cells }: Row) => cells.length >= width && !isData(cells);
  const preamble = all.slice(0, all.indexOf(data[data.length >> 1]));
  // A header that names an axis counts even if it is too narrow, so that the rows under it are refused.
  const namesAxis = ({ cells }: Row) => cells.length > 1 && !isData(cells) && /^(?:t|time|[xyz])$/i.test(cells[0]);
  // A row such as "NaN, 1.5" under a header is a faulty first row, and not a second header.
  const isFaultyRow = ({ cells }: Row, i: number) =>
    i > 0 &&
    cells.some(isValue) &&
    isHeading(preamble[i - 1]) &&
    !preamble[i - 1].comment &&
    !preamble[i - 1].cells.some(isValue);
  const lastHeading = preamble.findLastIndex(
    (row, i) =>
      ((isHeading(row) && !isFaultyRow(row, i)) || namesAxis(row)) &&
      preamble.slice(0, i).filter((other) => data.includes(other) && other.cells.length >= width).length < 2,
  );
  const first = all.findIndex(
    (row, i) =>
      i > lastHeading &&
      !row.comment &&
      (isData(row.cells) || (i < preamble.length && isHeading(row) && isFaultyRow(row, i))),
  );
  let header = preamble[lastHeading]?.cells ?? [];
  const above = preamble[lastHeading - 1];
  if (above && isHeading(above) && header.every(isUnit)) {
    header = above.cells.map((name, i) => (header[i] ? `${name} (${header[i].replace(/^[([]|[)\]]$/g, "")})` : name));
  }
  const rows = all.slice(first).filter(({ comment, cells }) => !comment && cells.length > 0);
  const columns = header.length || width;
  const wide = rows.find(({ cells }) => cells.length > columns);
  if (wide)
    refuseAt(
      wide,
      `it has ${wide.cells.length} values, where ${columns} are expected. With decimal commas, separate the columns by semicolons.`,
    );
  return { delimiter, header, rows };
}
