import { quote } from "../../wording.js";
import { refuseAt } from "./refuse.js";
import type { Sheet } from "./sheet.js";
import type { Stamped } from "./time-columns.js";
import { cellsOf, kindOf, ZONE_TITLE } from "./time-columns.js";
import type { Column } from "./titles.js";
import { calendarPartOf } from "./titles.js";

/** Columns that are not read, but that would change the meaning of those that are. */

const CLOCK_TITLE = /^(?:time|zeit|uhrzeit|heure|hora|ora|tijd|hours?)(?:$|[\s_(])/i;
const DATE_TITLE = /^(?:date|datum)/i;
const UNIT_TITLE = /^(?:units?|einheit)$/i;
const ZONE_NAME = /^(?:GMT|(?!TEST|LAST|REST|POST|FAST)[A-Z]{1,3}[SD]T)$/;

const varies = (sheet: Sheet, column: Column) => new Set(cellsOf(sheet, column)).size > 1;

/** As in 08:00-09:00. A zone that is written so does not change from row to row. */
function refuseRanges(sheet: Sheet, column: Column): void {
  const ends = cellsOf(sheet, column)
    .slice(0, 3)
    .map((cell) => /\d:\d\d ?- ?(\d\d?:\d\d)$/.exec(cell)?.[1]);
  if (ends.length === 3 && ends.every(Boolean) && new Set(ends).size === 3)
    refuseAt(
      sheet.firstLine,
      `${quote(column.title)} holds spans of time. Keep one time in each row, such as the middle.`,
    );
}

/** Whether the times have no time of day in them. */
function countsWholeDays(sheet: Sheet, time: Column, stamped: Stamped | undefined): boolean {
  const areAll = (column: Column, form: RegExp) => cellsOf(sheet, column).every((cell) => form.test(cell));
  if (!stamped) return (DATE_TITLE.test(time.name) || calendarPartOf(time.name) === "day") && areAll(time, /^\d{1,5}$/);
  const { texts, parts } = stamped;
  const isDate = (text: Column) => areAll(text, /^\d{8}$/) || kindOf(sheet, text) === "date";
  return !parts.hour && !parts.hhmm && !parts.hhmmss && texts.every(isDate);
}

/** Refuses a time of day, or a day, that stands beside the times and is not part of them. `unused` has neither times nor values. */
export function refuseUnusedTime(
  sheet: Sheet,
  time: Column,
  stamped: Stamped | undefined,
  unused: readonly Column[],
  isStated: boolean,
): void {
  for (const text of stamped?.texts ?? []) refuseRanges(sheet, text);
  if (isStated) return;

  const countsDays = countsWholeDays(sheet, time, stamped);
  const isDated = unused.some(({ name }) => calendarPartOf(name) === "year") && !stamped && !time.unit;
  const other = unused.find((column) =>
    countsDays
      ? (CLOCK_TITLE.test(column.title) || kindOf(sheet, column) === "clock") && varies(sheet, column)
      : isDated && calendarPartOf(column.name) === "day",
  );
  if (!other) return;
  const alone = `or add time = ${quote(time.title)} beside file to read that column alone`;
  const advice = stamped?.parts.month
    ? 'If it holds whole hours, name it "hour". If not, remove it'
    : countsDays
      ? `Write the dates as 2025-01-31 and the times of day as 14:00:00, ${alone}`
      : `If ${quote(time.title)} holds times of day such as 930, put (hhmm) in its title, ${alone}`;
  refuseAt(
    sheet.firstLine,
    `${quote(other.title)} looks like a part of the time, but cannot be read with ${quote(time.title)}. ${advice}.`,
  );
}

/** A column that gives the values' unit in every row. */
export const unitColumnIn = (unused: readonly Column[]) => unused.find(({ title }) => UNIT_TITLE.test(title));

/** The columns that must be the same in every row: the unit, and a zone that is not known. */
export function fixedColumnsIn(sheet: Sheet, unused: readonly Column[], hasStamps: boolean): Column[] {
  const namesZone = (column: Column) => {
    const cells = cellsOf(sheet, column);
    return ZONE_TITLE.test(column.title) || (cells.length > 0 && cells.every((cell) => ZONE_NAME.test(cell)));
  };
  return unused.filter((column) => UNIT_TITLE.test(column.title) || (hasStamps && namesZone(column)));
}

/** NOAA's Integrated Surface Data writes 2.6 °C as +0026,1: tenths, and then a flag for quality. */
export function refuseFlaggedTenths(sheet: Sheet, value: Column): void {
  const cells = cellsOf(sheet, value);
  if (
    sheet.dialect.delimiter === "," &&
    cells.some((cell) => cell[1] === "0") &&
    cells.every((cell) => /^[+-]\d{4},\w$/.test(cell))
  )
    refuseAt(
      sheet.firstLine,
      `${quote(cells[0])} looks like tenths and a flag, as in NOAA's ISD. Remove each flag with its comma, and add valueScale = 0.1, missing = 9999 beside file. If it is one number, add decimal = ",".`,
    );
}
