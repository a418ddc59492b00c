import { LIMITS } from "../../limits.js";
import { quote } from "../../wording.js";
import type { Text } from "../text.js";
import { type AxisColumn, placesOf, type Roles } from "./columns.js";
import { LineList } from "./line-list.js";
import type { Missing } from "./missing.js";
import { type DecimalMark, looksNumeric, NumberReader, OtherMark } from "./numbers.js";
import { Records, splitLine } from "./records.js";
import { refuseAt, refuseFile } from "./refuse.js";
import { RowShape } from "./row-shape.js";
import type { StampForm } from "./row-stamps.js";
import { StampReader } from "./row-stamps.js";
import { type Follower, isValue, type Sheet } from "./sheet.js";
import { NO_DATE } from "./timestamps.js";
import { describeColumn, namesTime } from "./titles.js";
import { temperatureScale } from "./units.js";

/** The one pass over a file's rows. It keeps a few numbers of each, and no text. */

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

class RowReader {
  readonly #sheet: Sheet;
  readonly #roles: Roles;
  readonly #missing: Missing;
  readonly #records: Records;
  readonly #numbers: NumberReader;
  readonly #shape: RowShape;
  readonly #follower: Follower | undefined;
  readonly #headLines: ReadonlySet<string>;
  readonly #stamps: StampReader | undefined;
  /** The titles, if they stand in a comment. */
  readonly #commentedTitles: string[] | undefined;
  readonly #warnings: string[] = [];
  /** Lines that are no rows of data, and were left out. */
  readonly #strays = new LineList();
  #firstStray = "";
  /** A reading with words for its time. At the end it is a total; before more rows it is a fault. */
  #unplaced: (() => never) | undefined;

  /** What the columns that must not change first held. */
  readonly #fixed: string[] = [];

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
    const stamped = roles.axes[0]?.stamped;
    this.#stamps = stamped && new StampReader(this.#records, this.#numbers, stamped);
    this.#commentedTitles = sheet.head.find(({ line, isComment }) => isComment && line === sheet.headerLine)?.cells;
    this.#headLines = new Set(sheet.head.map(({ raw }) => raw.trim()));
    const last = sheet.rows[sheet.rows.length - 1];
    const room = Math.min(LIMITS.tableValues, Math.ceil(text.size / (last.raw.length + 1)) + 16);
    this.#lines = new Uint32Array(room);
    this.#values = new Float64Array(room);
    this.#coordinates = roles.axes.map(() => new Float64Array(room));
    this.#dates = new Int32Array(stamped ? room : 0);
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
    const strays = this.#strays.warnings(
      `left out, as no time or place is given (${quote(this.#firstStray)}). Delete such a line, or start it with #.`,
    );
    const cut = <Numbers extends List>(list: Numbers) => list.subarray(0, this.#count) as Numbers;
    return {
      lines: cut(this.#lines),
      values: cut(this.#values),
      coordinates: this.#coordinates.map(cut),
      dates: cut(this.#dates),
      stampForm: this.#stamps?.form,
      warnings: [...this.#warnings, ...strays, ...this.#shape.warnings],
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
      const { column } = axes[i];
      let coordinate =
        i === 0 && this.#stamps ? this.#stamps.read(row === 0) : this.#numbers.read(records, column.place);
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
    if (this.#stamps && this.#stamps.date !== NO_DATE) this.#dates[row] = this.#stamps.date;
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
    if (this.#strays.count === 0) this.#firstStray = raw.trim();
    this.#strays.add(line);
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
