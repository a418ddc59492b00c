import { LIMITS } from "../../limits.js";
import { listLines } from "../../problem/table-notes.js";
import { quote } from "../../wording.js";
import type { Text } from "../text.js";
import { DAY } from "./calendar.js";
import { type AxisColumn, placesOf, type Roles } from "./columns.js";
import type { Missing } from "./missing.js";
import { type DecimalMark, looksNumeric, NumberReader, OtherMark } from "./numbers.js";
import { Records, splitLine } from "./records.js";
import { refuseAt, refuseFile } from "./refuse.js";
import { RowShape } from "./row-shape.js";
import { type Follower, isValue, type Sheet } from "./sheet.js";
import type { Stamped } from "./time-columns.js";
import { fullYear, NO_DATE, packDate, Spelling, Stamp } from "./timestamps.js";
import { describeColumn, namesTime } from "./titles.js";
import { temperatureScale } from "./units.js";

/** The one pass over a file's rows. It keeps a few numbers of each, and no text. */

/** What the first row's timestamp is like. */
export interface StampForm {
  readonly hasDate: boolean;
  readonly hasZone: boolean;
  readonly hasClock: boolean;
  readonly isDotted: boolean;
  /** Two numbers, as in 10:30, with nothing that makes them a time of day. */
  readonly mayBeMinutes: boolean;
}

export interface Rows {
  readonly lines: Uint32Array;
  /** NaN where there is no reading. */
  readonly values: Float64Array;
  /** For each axis. Of a timestamp, the seconds from its midnight. */
  readonly coordinates: Float64Array[];
  readonly dates: Int32Array;
  readonly stampForm: StampForm | undefined;
  readonly warnings: string[];
}

type List = Float64Array | Uint32Array | Int32Array;

export function resized<Numbers extends List>(list: Numbers, length: number): Numbers {
  const longer = new (list.constructor as new (length: number) => Numbers)(length);
  longer.set(list.subarray(0, length));
  return longer;
}

const MOST_LISTED = 100;

class RowReader {
  readonly #sheet: Sheet;
  readonly #roles: Roles;
  readonly #missing: Missing;
  readonly #records: Records;
  readonly #numbers: NumberReader;
  readonly #shape: RowShape;
  readonly #follower: Follower | undefined;
  readonly #headLines: ReadonlySet<string>;
  readonly #stamp = new Stamp();
  readonly #hasParts: boolean;
  /** The titles, if they stand in a comment. */
  readonly #commentedTitles: string[] | undefined;
  readonly #warnings: string[] = [];
  /** Lines that are no rows of data, and were left out. */
  readonly #strays = { lines: [] as number[], count: 0, first: "" };
  /** A reading with words for its time. At the end it is a total; before more rows it is a fault. */
  #unplaced: (() => never) | undefined;
  #stampForm: StampForm | undefined;
  /** What the columns that must not change first held. */
  readonly #fixed: string[] = [];
  #date = NO_DATE;
  #count = 0;
  #lines: Uint32Array;
  #values: Float64Array;
  #coordinates: Float64Array[];
  #dates: Int32Array;

  constructor(text: Text, sheet: Sheet, roles: Roles, missing: Missing, mark: DecimalMark | undefined) {
    this.#sheet = sheet;
    this.#roles = roles;
    this.#missing = missing;
    this.#records = new Records(text, sheet.dialect);
    this.#numbers = new NumberReader(mark, sheet.dialect.delimiter);
    this.#shape = new RowShape(sheet, roles);
    this.#follower = sheet.format?.follow?.(
      roles.value,
      (message) => this.#warnings.length > 0 || this.#warnings.push(message),
    );
    this.#hasParts = Object.keys(roles.axes[0]?.stamped?.parts ?? {}).length > 0;
    this.#commentedTitles = sheet.head.find(({ line, isComment }) => isComment && line === sheet.headerLine)?.cells;
    this.#headLines = new Set(sheet.head.map(({ raw }) => raw.trim()));
    const last = sheet.rows[sheet.rows.length - 1];
    const room = Math.min(LIMITS.tableValues, Math.ceil(text.size / (last.raw.length + 1)) + 16);
    this.#lines = new Uint32Array(room);
    this.#values = new Float64Array(room);
    this.#coordinates = roles.axes.map(() => new Float64Array(room));
    this.#dates = new Int32Array(roles.axes[0]?.stamped ? room : 0);
  }

  #grow(): void {
    if (this.#count >= LIMITS.tableValues) refuseFile(`it has more than ${LIMITS.tableValues} rows. Thin it.`);
    const room = Math.min(LIMITS.tableValues, Math.ceil(1.5 * this.#count));
    this.#lines = resized(this.#lines, room);
    this.#values = resized(this.#values, room);
    this.#coordinates = this.#coordinates.map((list) => resized(list, room));
    if (this.#dates.length > 0) this.#dates = resized(this.#dates, room);
  }

  read(): Rows {
    const records = this.#records;
    const { firstLine } = this.#sheet;
    while (records.next()) {
      if (records.line < firstLine) continue;
      if (records.count > 0) this.#take();
      else if (this.#commentedTitles) this.#checkComment(this.#commentedTitles);
    }
    this.#numbers.demandCertainty();
    if (this.#count === 0)
      (
        this.#unplaced ??
        (() => refuseAt(firstLine, "no row from here on has a time or a place. Give one in each row."))
      )();
    const { lines, count, first } = this.#strays;
    const strays = `${listLines(
      lines.map((line) => [line, line]),
      count,
    )}: left out, as no time or place is given (${quote(first)}). Delete such a line, or start it with #.`;
    const cut = <Numbers extends List>(list: Numbers) => list.subarray(0, this.#count) as Numbers;
    return {
      lines: cut(this.#lines),
      values: cut(this.#values),
      coordinates: this.#coordinates.map(cut),
      dates: cut(this.#dates),
      stampForm: this.#stampForm,
      warnings: [...this.#warnings, ...(count > 0 ? [strays] : []), ...this.#shape.warnings],
    };
  }

  #take(): void {
    const records = this.#records;
    const { axes, value } = this.#roles;
    const row = this.#count;
    // A tag of the format starts with a letter or a star, and may have numbers under the axis.
    if (this.#follower && /[A-Za-z*]/.test(records.text[records.starts[0]] ?? "") && this.#follower.owns(records))
      return;
    if (row === this.#lines.length) this.#grow();
    this.#shape.align(records);
    for (let i = 0; i < axes.length; i++) {
      const { column, stamped } = axes[i];
      let coordinate = stamped ? this.#readStamp(stamped) : this.#numbers.read(records, column.place);
      if (this.#follower?.nextTime && records.isEmpty(column.place)) coordinate = this.#follower.nextTime(records.line);
      if (!Number.isFinite(coordinate)) {
        this.#passOver(axes[i]);
        return;
      }
      this.#coordinates[i][row] = coordinate;
    }
    this.#unplaced?.();
    this.#shape.check(records);
    if (this.#roles.fixed.length > 0) this.#demandFixed();
    if (records.lastLine > records.line) this.#refuseSwallowedRows();
    let reading = this.#numbers.read(records, value.place);
    if (!Number.isFinite(reading)) {
      if (axes.length === 0 && this.#headLines.has(records.raw.trim())) return;
      this.#missing.demandMark(records.cell(value.place), records.line);
      reading = Number.NaN;
    }
    this.#lines[row] = records.line;
    this.#values[row] = reading;
    if (this.#date !== NO_DATE) this.#dates[row] = this.#date;
    this.#count++;
  }

  #demandFixed(): void {
    for (const [i, { place, title }] of this.#roles.fixed.entries()) {
      const cell = this.#records.cell(place);
      this.#fixed[i] ||= cell;
      if (cell && cell !== this.#fixed[i])
        refuseAt(
          this.#records.line,
          `${quote(title)} changes from ${quote(this.#fixed[i])} to ${quote(cell)}. Give the values one unit, and write a zone as +01:00. If it is neither, remove that column.`,
        );
    }
  }

  #scan(texts: Stamped["texts"]): boolean {
    const records = this.#records;
    const { place } = texts[0];
    if (texts.length === 1)
      return !records.isEmpty(place) && this.#stamp.scan(records.text, records.starts[place], records.ends[place]);
    let joined = records.cell(place);
    for (let i = 1; i < texts.length; i++) {
      if (records.isEmpty(texts[i].place)) return false;
      joined += ` ${records.cell(texts[i].place)}`;
    }
    return this.#stamp.scan(joined);
  }

  /** Returns the seconds from midnight and keeps the date, or returns NaN. */
  #readStamp({ texts, parts }: Stamped): number {
    const [records, stamp] = [this.#records, this.#stamp];
    if (texts.length > 0 && !this.#scan(texts)) return Number.NaN;
    const hasZone = texts.length > 0 && stamp.hasZone;
    let date = texts.length > 0 ? stamp.date : NO_DATE;
    let seconds = texts.length > 0 ? stamp.seconds : 0;
    if (this.#hasParts) {
      const read = (part: keyof Stamped["parts"]) => (parts[part] ? this.#numbers.read(records, parts[part].place) : 0);
      if (parts.day && read("hour") > 24)
        refuseAt(
          records.line,
          `${read("hour")} is no hour of a day. If it is a time such as 930, put (hhmm) in the title ${quote(parts.hour?.title ?? "")}.`,
        );
      const clock = 100 * read("hhmm") + read("hhmmss");
      seconds +=
        3600 * (read("hour") + Math.floor(clock / 1e4)) + 60 * (read("minute") + (Math.floor(clock / 100) % 100));
      seconds += read("second") + (clock % 100) + read("millisecond") / 1000;
      const [year, month, day] = [fullYear(read("year")), read("month"), read("day")];
      if (!parts.month) seconds += DAY * day;
      else if (
        ![year / 100, month, day].every((part) => part >= 0 && part < 100) ||
        !Number.isInteger(year + month + day)
      )
        return Number.NaN;
      else
        date = parts.year
          ? packDate(Spelling.plain, day, month, year)
          : packDate(Spelling.noYearNamedMonth, day, month, 0);
    }
    // Beyond a day, with room for a zone and for the 24th hour's 60th minute.
    if (date !== NO_DATE && !(seconds <= DAY + 3600 * (hasZone ? 14 : 1))) return Number.NaN;
    if (Number.isNaN(seconds)) return seconds;
    const hasDate = date !== NO_DATE;
    this.#stampForm ??= {
      hasDate,
      hasZone,
      hasClock: this.#hasParts || stamp.clockNumbers > 0,
      isDotted: stamp.isDotted,
      mayBeMinutes: !hasDate && !parts.day && stamp.clockNumbers === 2 && !stamp.hasHalf && !hasZone,
    };
    if (hasDate !== this.#stampForm.hasDate || hasZone !== this.#stampForm.hasZone)
      refuseAt(
        records.line,
        `${quote(texts.map(({ place }) => records.cell(place)).join(" "))} differs from the first row in having a date or a time zone. Give them on every row, or on none.`,
      );
    if (this.#stampForm.mayBeMinutes && stamp.clockNumbers === 3 && this.#count > 0)
      refuseAt(
        records.line,
        `${quote(records.cell(texts[0].place))} has more numbers than the first row's time. Write every row as hh:mm:ss.`,
      );
    this.#date = date;
    return seconds;
  }

  #refuseHeader(): never {
    return refuseAt(
      this.#records.line,
      `this header differs from the one on line ${this.#sheet.headerLine}, so the rows under it mean something else. Split the file here.`,
    );
  }

  #checkComment(titles: readonly string[]): void {
    const { raw } = this.#records;
    if (!titles.every((title) => raw.includes(title))) return;
    const cells = splitLine(raw.replace(/^\W+/, ""), this.#sheet.dialect);
    if (cells.length === titles.length && `${cells}` !== `${titles}` && titles.every((title) => cells.includes(title)))
      this.#refuseHeader();
  }

  /** Deals with a record that has no time or place. */
  #passOver(axis: AxisColumn): void {
    const records = this.#records;
    const { line, raw } = records;
    if (this.#headLines.has(raw.trim())) return;
    const { cells } = records;
    const { columns, headerLine } = this.#sheet;
    const filled = cells.filter(Boolean);
    const isTitle = (cell: string) =>
      columns.some(({ title }) => title === cell) || namesTime(describeColumn(cell, 0, 0));
    if (headerLine !== undefined && filled.length > 1 && !filled.some(isValue) && filled.some(isTitle)) {
      if (columns.every(({ title, place }) => title === (cells[place] ?? ""))) return;
      this.#refuseHeader();
    }
    const [was, now] = [this.#roles.value.unit?.text, cells[this.#roles.value.place]?.replace(/^[([]|[)\]]$/g, "")];
    if (temperatureScale(now) && temperatureScale(was) && temperatureScale(now) !== temperatureScale(was))
      this.#refuseHeader();
    const text = placesOf(axis)
      .map((place) => cells[place] ?? "")
      .join(" ")
      .trim();
    if (looksNumeric(cells[this.#roles.value.place] ?? "") && !this.#missing.isMark(text)) {
      const fault = axis.stamped
        ? "is no real date and time, or is not written like the rest. Write it as 2025-01-31 14:00:00"
        : "is not a finite number. Correct it, or delete the row";
      const refuse = () => refuseAt(line, `${quote(text)} in ${quote(axis.column.title)} ${fault}.`);
      if (/^\W*\d/.test(text)) refuse();
      this.#unplaced ??= refuse;
    }
    const strays = this.#strays;
    if (strays.count++ === 0) strays.first = raw.trim();
    if (strays.lines.length < MOST_LISTED) strays.lines.push(line);
  }

  /** Two stray quotes, such as ditto marks, make one cell of all the rows between them. */
  #refuseSwallowedRows(): void {
    const { axes, value } = this.#roles;
    const places = [value.place, ...axes.map(({ column }) => column.place)];
    const isRow = (text: string) => {
      const cells = splitLine(text, this.#sheet.dialect);
      return places.every((place) => isValue(cells[place] ?? ""));
    };
    const { raw, line } = this.#records;
    const swallowed = raw.split(/\r\n|\r|\n/).findIndex((text, i) => i > 0 && isRow(text));
    if (swallowed > 0)
      refuseAt(
        line,
        `a quote opens here, and takes in line ${line + swallowed}, which looks like a row. Close the quote, or remove it.`,
      );
  }
}

export function readRows(
  text: Text,
  sheet: Sheet,
  roles: Roles,
  missing: Missing,
  mark: DecimalMark | undefined,
): Rows {
  try {
    return new RowReader(text, sheet, roles, missing, mark).read();
  } catch (error) {
    if (error instanceof OtherMark) return new RowReader(text, sheet, roles, missing, error.mark).read();
    throw error;
  }
}

/** An axis's cell on a line, for a message. It reads the file again. */
export function textOnLine(text: Text, { dialect }: Sheet, axis: AxisColumn, line: number): string {
  const records = new Records(text, dialect);
  while (records.next() && records.line < line);
  return placesOf(axis)
    .map((place) => records.cell(place))
    .join(" ");
}
