import { quote } from "../../wording.js";
import { DAY, dayOf } from "./calendar.js";
import { looksNumeric } from "./numbers.js";
import { refuseAt } from "./refuse.js";
import type { Sheet } from "./sheet.js";
import { Stamp, stampKind } from "./timestamps.js";
import { type CalendarPart, type Column, calendarPartOf, namesTime, squeeze } from "./titles.js";
import { sizeOf } from "./units.js";

/** Finds the time among the columns, which may be spread over several. */

export interface Stamped {
  /** A whole timestamp, or its date, its time of day, its AM or PM and its zone. */
  readonly texts: Column[];
  /** Parts that are plain numbers. 930 in `hhmm` is half past nine. */
  readonly parts: Partial<Record<CalendarPart | "hhmm" | "hhmmss", Column>>;
}

const HALF_OF_DAY = /^[ap]\.? ?m\.?$/i;
const ZONE = /^(?:[a-z]{1,4}|[+-]\d\d:\d\d|[+-][01]\d[034][05]|(?:utc|gmt)[+-][\d:]+)$/i;
export const ZONE_TITLE = /^(?:(?:time|zeit)?[ _]?zone|tz|utc[ _]?offset)$/i;

export const cellsOf = ({ rows }: Sheet, { place }: Column) => rows.flatMap(({ cells }) => cells[place] || []);

/** As in 2025013114. No count of seconds makes a real date in every row. */
function isCompactStamp(sheet: Sheet, column: Column): boolean {
  const stamp = new Stamp();
  const isStamp = (cell: string) =>
    /^(?:18|19|20)\d{6}(?:\d\d){0,3}$/.test(cell) &&
    stamp.scan(cell) &&
    stamp.seconds <= DAY &&
    dayOf(stamp.date, "year-first");
  const cells = cellsOf(sheet, column).filter(looksNumeric);
  return cells.length > 0 && sizeOf(column.unit?.text ?? "", "time") === undefined && cells.every(isStamp);
}

export function kindOf(sheet: Sheet, column: Column): ReturnType<typeof stampKind> {
  // A spreadsheet leaves the time out at midnight.
  const kinds = cellsOf(sheet, column).slice(0, 3).map(stampKind);
  return kinds.includes("both") ? "both" : kinds.find(Boolean);
}

/** Whether a column's first cells are all such as 0930 or 093000, and some have a leading zero. */
export function bareClockOf(sheet: Sheet, column: Column): "hhmm" | "hhmmss" | undefined {
  const cells = cellsOf(sheet, column);
  const areAll = (form: RegExp) => cells.some((cell) => cell[0] === "0") && cells.every((cell) => form.test(cell));
  return areAll(/^[012]\d[0-5]\d$/) ? "hhmm" : areAll(/^[012]\d(?:[0-5]\d){2}$/) ? "hhmmss" : undefined;
}

const statedClockOf = ({ title }: Column) =>
  /\bhhmm(?:ss)?\b/i.exec(title)?.[0].toLowerCase() as "hhmm" | "hhmmss" | undefined;

/** A time of day in plain numbers, beside a date. */
function clockBeside(sheet: Sheet, others: readonly Column[]): Stamped["parts"] {
  const column = others.find(
    (other) =>
      statedClockOf(other) ||
      (/^(?:time|zeit|uhrzeit)$/i.test(other.title) && cellsOf(sheet, other).every((cell) => /^\d+$/.test(cell))),
  );
  const form = column && (statedClockOf(column) ?? bareClockOf(sheet, column));
  if (form) return { [form]: column };
  if (column)
    refuseAt(
      sheet.firstLine,
      `${quote(column.title)} beside the dates holds plain numbers. If they are times of day such as 930 or 93000, put (hhmm) or (hhmmss) in its title. If they count seconds from the start, add time = ${quote(column.title)} beside file.`,
    );
  return {};
}

/** The timestamp that a column is part of. Undefined if it holds plain numbers. */
export function stampedFrom(sheet: Sheet, column: Column, others: readonly Column[]): Stamped | undefined {
  const partsOf = (...wanted: CalendarPart[]): Stamped["parts"] =>
    Object.fromEntries(
      wanted.flatMap((part) => {
        const found = others.find(({ name }) => calendarPartOf(name) === part);
        return found && !kindOf(sheet, found) && !statedClockOf(found) ? [[part, found]] : [];
      }),
    );
  const clock = partsOf("hour").hour ? partsOf("hour", "minute", "second") : undefined;
  const kind = isCompactStamp(sheet, column)
    ? cellsOf(sheet, column)[0].length > 8
      ? "both"
      : "date"
    : kindOf(sheet, column);
  if (!kind) {
    const [date, own] = [partsOf("year", "month", "day"), statedClockOf(column)];
    if (!own && !calendarPartOf(column.name)) return undefined;
    const ofDay = own ? { [own]: column } : (clock ?? clockBeside(sheet, others));
    if (date.month && date.day) return { texts: [], parts: { ...date, ...ofDay } };
    // A count of days goes on as a count, and hours with their minutes as a clock.
    if (date.day && Object.keys(ofDay).length > 0) return { texts: [], parts: { day: date.day, ...ofDay } };
    return own || (clock?.minute && clock.hour === column) ? { texts: [], parts: ofDay } : undefined;
  }
  const partners = others.filter(
    (other) => kind !== "both" && kindOf(sheet, other) === (kind === "date" ? "clock" : "date"),
  );
  const partner = partners.find(({ place }) => Math.abs(place - column.place) === 1) ?? partners[0];
  if (kind === "date" && !partner)
    return {
      texts: [column],
      parts:
        clock ??
        clockBeside(
          sheet,
          others.filter((other) => other !== column),
        ),
    };
  const texts = partner ? (kind === "date" ? [column, partner] : [partner, column]) : [column];
  const isLate = ({ place }: Column) => place === Math.max(...texts.map((text) => text.place)) + 1;
  for (const form of [HALF_OF_DAY, ZONE]) {
    const ending = others.find((other) => {
      const cells = cellsOf(sheet, other);
      const isPlaced = form === HALF_OF_DAY || isLate(other) || ZONE_TITLE.test(other.title);
      return (
        isPlaced &&
        cells.length > 0 &&
        !texts.includes(other) &&
        cells.every((cell) => form.test(cell) && stampKind(`1:00 ${cell}`) === "clock")
      );
    });
    if (ending) texts.push(ending);
  }
  const last = others.find(isLate);
  const isFraction =
    last && calendarPartOf(last.name) === "millisecond" && cellsOf(sheet, last).every((cell) => /^\d{1,3}$/.test(cell));
  const date = kind === "clock" && !partner && partsOf("day").day ? partsOf("year", "month", "day") : {};
  return { texts, parts: isFraction ? { ...date, millisecond: last } : date };
}

export function findTime(sheet: Sheet, columns: readonly Column[]): Column | undefined {
  const named = columns.filter(namesTime);
  const partNamed = (part: CalendarPart) => columns.find(({ name }) => calendarPartOf(name) === part);
  const isByUnit = ({ name, unit }: Column) =>
    sizeOf(name, "time") !== undefined || unit?.text === "day" || !!calendarPartOf(name);
  return (
    named.find((column) => squeeze(column.name) !== "t" && !isByUnit(column)) ??
    columns.find((column) => kindOf(sheet, column)) ??
    (partNamed("day") && partNamed("month")) ??
    named.find(({ name }) => name === "t") ??
    named.find((column) => isByUnit(column) && calendarPartOf(column.name) !== "year") ??
    // T is a temperature, unless it comes first.
    named.find((column) => column.place === 0 || isByUnit(column))
  );
}

/** In "time, a, time, b" the values of b may have their own times. `taken` are the places of those that were found. */
export function refuseRivalTime(sheet: Sheet, time: Column, taken: readonly number[], value: Column): void {
  const stem = ({ name }: Column) => squeeze(name).replace(/\d+$/, "");
  const kind = kindOf(sheet, time);
  const rival = sheet.columns.findLast(
    (other) =>
      other.place > Math.max(...taken) + 1 &&
      other.place < Math.max(value.place, time.place > 0 && value.place > time.place ? value.place + 2 : 0) &&
      other !== value &&
      (kind
        ? kindOf(sheet, other) === kind
        : other.name !== "T" && stem(other) === stem(time) && !/^T\d/.test(other.name)) &&
      `${cellsOf(sheet, other)}` !== `${cellsOf(sheet, time)}`,
  );
  if (rival)
    refuseAt(
      sheet.headerLine ?? sheet.firstLine,
      `columns ${time.place} and ${rival.place} both hold times. Say which goes with ${quote(value.title)}: add time = ${time.place} or ${rival.place} beside file.`,
    );
}
