import { quote } from "../../wording.js";
import type { Text } from "../text.js";
import type { DateOrder } from "./calendar.js";
import { type DecimalMark, looksNumeric } from "./numbers.js";
import { type Dialect, Records, splitLine } from "./records.js";
import { refuseFile } from "./refuse.js";
import { stampKind } from "./timestamps.js";
import { type Column, describeColumn, namesPlace, namesTime } from "./titles.js";
import { isKnownUnit, type StatedUnit, temperatureScale } from "./units.js";

/** Finds the delimiter, the header and the start of the data, from the first rows of a text. */

export interface Row {
  readonly line: number;
  readonly raw: string;
  readonly isComment: boolean;
  /** Without the empty ones at the end. */
  readonly cells: string[];
}

/** What a known format adds to its rows. */
export interface Format {
  readonly name: string;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  /** Its years mean nothing. */
  readonly isTypicalYear?: boolean;
  /** The column of times for a column of values. */
  timeFor?(value: Column): Column | undefined;
  /** For one pass over the rows. */
  follow?(value: Column, warn: (message: string) => void): Follower;
}

export interface Follower {
  /** Whether a record that is no row of data belongs to the format. */
  owns(records: Records): boolean;
  /** The time of a row that leaves it blank. */
  nextTime?(line: number): number;
}

export interface Sheet {
  readonly dialect: Dialect;
  readonly columns: Column[];
  /** Undefined if there is no header. */
  readonly headerLine: number | undefined;
  /** All that stands before the data, the header included. */
  readonly head: Row[];
  /** The lines of the head that are neither the header nor its units. */
  readonly remarks: StatedUnit[];
  /** The first rows of data. */
  readonly rows: Row[];
  readonly firstLine: number;
  readonly warnings: string[];
  readonly format?: Format;
}

const DELIMITERS = ["\t", ";", "|", ",", " "];
/** So much of a file's start decides its layout. */
const SAMPLE = { rows: 1000, comments: 1000, characters: 2 ** 21, scoredRows: 40, rowsUnderHeader: 200 };
const COMMENT_MARK = /^\s*(?:#+|\/\/|%+) */;
/** A title between spaces: quoted text, or a word with any unit in brackets. */
const TITLE = /"([^"]*)"|(\S+(?: +[([][^)\]]*[)\]])?)/g;

const trimmed = (cells: string[]) => cells.slice(0, cells.findLastIndex(Boolean) + 1);

export function sampleRows(text: Text, dialect: Dialect): Row[] {
  const records = new Records(text, dialect);
  const rows: Row[] = [];
  let comments: Row[] = [];
  for (let [count, size] = [0, 0]; count < SAMPLE.rows && size < SAMPLE.characters && records.next(); ) {
    const { line, raw } = records;
    if (records.count === 0) {
      // Of a flood of comments, the first and the last may hold units and the header.
      if (comments.length === SAMPLE.comments) comments.splice(SAMPLE.comments / 2, SAMPLE.comments / 4);
      if (rows.length < SAMPLE.rows + SAMPLE.comments) comments.push({ line, raw, isComment: true, cells: [] });
    } else if (!/^\W*sep=.\W*$|^[\s,;|"]*$/i.test(raw)) {
      const split = (row: Row) => ({ ...row, cells: trimmed(splitLine(row.raw.replace(COMMENT_MARK, ""), dialect)) });
      rows.push(...comments.map(split), { line, raw, isComment: false, cells: trimmed(records.cells) });
      comments = [];
      count++;
      size += raw.length;
    }
  }
  return rows;
}

export const isValue = (cell: string) => looksNumeric(cell) || stampKind(cell) !== undefined;

const isAxisTitle = (title: string) => {
  const column = describeColumn(title, 0, 0);
  return namesTime(column) || namesPlace(column);
};

/** A row of data starts with a value, or has two. "Serial number; 1234" in a preamble is neither, nor is "t,1,2". */
function isData(cells: readonly string[]): boolean {
  const first = cells.find(Boolean) ?? "";
  return isValue(first) || (cells.filter(isValue).length > 1 && !isAxisTitle(first));
}

export function findDelimiter(lines: readonly Row[]): string {
  const sample = lines.filter(({ isComment }) => !isComment).slice(-SAMPLE.scoredRows);
  const scores = DELIMITERS.map((delimiter) =>
    sample.reduce((score, { raw }) => {
      const cells = splitLine(raw, { delimiter, joinsStamps: true });
      const filled = cells.filter(Boolean);
      if (delimiter === " " && filled.some((cell) => /[,;|]-?\d/.test(cell) && !isValue(cell))) return score;
      // A row whose reading is blank still shows its delimiter.
      return score + (cells.length > 1 && isData(filled) ? filled.filter(isValue).length / filled.length : 0);
    }, 0),
  );
  // A decimal comma splits into values too, so a rarer delimiter wins if it does nearly as well.
  const best = Math.max(...scores);
  return best > 0 ? DELIMITERS[scores.findIndex((score, i) => score >= (i < 3 ? 0.4 : 1) * best)] : ",";
}

/** The cells of a line that may be a header. Between spaces a title may have several words. */
function titlesOf(row: Row, dialect: Dialect, width: number, hasRowNames: boolean): string[] {
  // R gives its column of row names no title.
  if (hasRowNames && row.cells.length === width - 1) return ["", ...row.cells];
  const [{ raw, cells, isComment }, { delimiter }] = [row, dialect];
  if (delimiter !== " ") return isComment && cells.length === width + 1 && !cells[0] ? cells.slice(1) : cells;
  const text = raw.replace(COMMENT_MARK, "").trim();
  const words = [...text.matchAll(TITLE)].map(([, quoted, bare]) => quoted ?? bare);
  const others = [text.split(/\s*\t\s*| {2,}/), text.split(/\s*[,;]\s*/), cells];
  return [words, ...others].find(({ length }) => length === width) ?? words;
}

const isUnit = (cell: string) =>
  /^(?:[([].*[)\]]|%|k?W\/m.*|-|)$/.test(cell) || isKnownUnit(cell) || temperatureScale(cell) !== undefined;

const signature = ({ cells }: Row) => `${cells.map((cell) => (looksNumeric(cell) ? "number" : stampKind(cell)))}`;

/** The header among the rows before the data, or -1. */
function findHeader(rows: readonly Row[], titles: readonly string[][], data: ReadonlySet<Row>, width: number): number {
  const hasValue = (i: number) => titles[i].some(isValue);
  const namesAxis = (i: number) => titles[i].length > 1 && titles[i].some(isAxisTitle);
  // A title may hold a date or a number, so it takes two full rows to end the search.
  const full = rows.flatMap((row, i) => (data.has(row) && row.cells.length >= width ? i : []));
  const end = full[Math.min(1, full.length - 1)];
  const headings = [...rows.keys()].filter((i) => {
    if (data.has(rows[i]) || i > full[full.length - 1] || titles[i].some(stampKind)) return false;
    // A header that names an axis counts even if it is too narrow, so that the rows under it are refused.
    return titles[i].length >= width || (!hasValue(i) && titles[i].length > 1 && isAxisTitle(titles[i][0]));
  });
  const isUnits = (i: number) =>
    headings.includes(i - 1) && (titles[i].every(isUnit) || (namesAxis(i - 1) && isUnit(titles[i][0])));
  const isSetting = (i: number) => titles[i].length === 2 && hasValue(i) && headings.includes(i + 1);
  const early = headings.filter((i) => i < end && !isUnits(i));
  const spoken = early.filter((i) => !rows[i].isComment);
  const named = (among: number[]) => among.findLast((i) => namesAxis(i) && !hasValue(i));
  const found =
    named(spoken) ??
    named(early.filter((i) => titles[i].length === width)) ??
    // A small table may stand above the real one.
    headings.find((i) => i > end && !rows[i].isComment && namesAxis(i) && !hasValue(i) && data.has(rows[i + 1])) ??
    spoken.findLast((i) => !hasValue(i) || (isAxisTitle(titles[i][0]) && !isSetting(i))) ??
    spoken.findLast((i) => titles[i].length > 2 || i === 0) ??
    early.findLast(
      (i) => rows[i].isComment && i < full[0] && (isAxisTitle(titles[i][0]) || titles[i].length === width),
    );
  // A logger that restarts writes its header again.
  return found === undefined
    ? -1
    : titles.findIndex((cells) => `${cells.toSorted()}` === `${titles[found].toSorted()}`);
}

function layOut(rows: Row[], dialect: Dialect): Sheet {
  const data = new Set(rows.filter(({ isComment, cells }) => !isComment && isData(cells)));
  if (data.size === 0)
    refuseFile(
      `there are no rows of numbers in it${rows.length > 1 ? `: line ${rows[1].line} is ${quote(rows[1].raw)}` : ""}. Give a header, and then one row for each time or point, with a bare number or a timestamp in each cell.`,
    );
  const middle = [...data][data.size >> 1];
  const widths = [...data].slice(data.size >> 1).map(({ cells }) => cells.length);
  const width = Math.max(middle.cells.length, widths.sort((a, b) => a - b)[widths.length >> 1]);
  const titles = rows.map((row) =>
    data.has(row) ? row.cells : titlesOf(row, dialect, width, /^"\d+"/.test(middle.raw) && !middle.raw.endsWith('"')),
  );
  const at = findHeader(rows, titles, data, width);
  // A row such as "NaN, 1.5" under a header is a faulty first row.
  const first = rows.findIndex(
    (row, i) => i > at && !row.isComment && (data.has(row) || (at >= 0 && row.cells.some(isValue))),
  );
  if (first < 0) refuseFile("there are no rows of numbers under its header.");
  const head = rows.slice(0, first);
  const isUnitRow = (row: Row, i: number) =>
    at >= 0 &&
    i > at &&
    (row.isComment || titles[i].length < 2 ? titles[i].length > 0 && titles[i].every(isUnit) : true);
  const isUnitsAbove = at > 0 && titles[at - 1].length === titles[at].length && titles[at - 1].every(isUnit);
  const unitsAt = head.some(isUnitRow) || !isUnitsAbove ? head.findIndex(isUnitRow) : at - 1;
  const body = rows.slice(first).filter((row) => data.has(row));
  const widest = Math.max(width, ...(dialect.delimiter === " " ? [] : [splitLine(middle.raw, dialect).length - 1]));
  const columns = (at < 0 ? Array.from({ length: widest }, (_, place) => `column ${place}`) : titles[at]).map(
    (title, place) =>
      describeColumn(
        title,
        place,
        rows[Math.max(0, at)].line,
        unitsAt < 0 ? undefined : { text: titles[unitsAt][place] ?? "", line: rows[unitsAt].line },
      ),
  );
  const lost = head.find((row) => data.has(row) && signature(row) === signature(middle));
  return {
    dialect,
    columns,
    headerLine: rows[at]?.line,
    head,
    remarks: head.flatMap(({ raw, line }, i) => (i === at || i === unitsAt ? [] : { text: raw.slice(0, 500), line })),
    rows: (body.length > 0 ? body : [rows[first]]).slice(0, SAMPLE.rowsUnderHeader),
    firstLine: rows[first].line,
    warnings: lost
      ? [
          `line ${lost.line} looks like data, but stands above the header on line ${rows[at].line}, and is left out. Move the header up, or delete the line.`,
        ]
      : [],
  };
}

/** For a file of no known format. `lines` is the sample as whole lines. */
export function readPlainSheet(text: Text, lines: readonly Row[]): Sheet {
  const delimiter = findDelimiter(lines);
  const read = (joinsStamps: boolean) =>
    layOut(sampleRows(text, { delimiter, joinsStamps }), { delimiter, joinsStamps });
  const joined = read(true);
  if (delimiter !== " " || !joined.rows[0].cells.some((cell) => stampKind(cell) === "both")) return joined;
  // Between spaces, only the header tells whether a date and its time are one column or two.
  const apart = read(false);
  const fits = ({ headerLine, columns, rows }: Sheet) =>
    headerLine !== undefined && columns.length === rows[0].cells.length;
  return fits(apart) && !fits(joined) ? apart : joined;
}
