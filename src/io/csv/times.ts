import { quote } from "../../wording.js";
import { DAY, type DateOrder, resolveDates, toNanoseconds } from "./calendar.js";
import type { AxisColumn } from "./columns.js";
import { refuseAt } from "./refuse.js";
import type { Rows } from "./rows.js";
import type { Sheet } from "./sheet.js";
import { bareClockOf } from "./time-columns.js";
import { Spelling, unpackDate } from "./timestamps.js";
import { calendarPartOf } from "./titles.js";
import { demandSiUnit, sizeOf, unitInRemarks } from "./units.js";

/** Makes seconds of a column of times, in place. */

export interface TimeOptions {
  readonly dateOrder?: DateOrder;
  readonly timeScale?: number;
  readonly timeOrigin?: number;
}

export interface TimeColumn {
  readonly sheet: Sheet;
  readonly axis: AxisColumn;
  readonly rows: Rows;
  readonly options: TimeOptions;
  textAt(row: number): string;
}

export interface TimeFindings {
  readonly warning?: string;
  /** What to say if a run needs times that the column lacks. */
  readonly advice?: string;
  readonly isTypicalYear?: boolean;
}

/** The order that a title such as "Date (MM/DD/YYYY)" spells out. */
function orderIn(title: string): DateOrder | undefined {
  if (/\bmm?[-/.]dd?\b/i.test(title)) return /\b(?:yy|jj){1,2}[-/.]mm/i.test(title) ? "year-first" : "month-first";
  return /\b(?:dd?|tt)[-/.]mm?\b/i.test(title) ? "day-first" : undefined;
}

const wordsOf = ({ column }: AxisColumn) => `${column.title} ${column.unit?.text ?? ""}`;

function fromDates({ sheet, axis, rows, options, textAt }: TimeColumn): TimeFindings {
  const { format } = sheet;
  const { dates, lines, stampForm } = rows;
  const dated = { dates, lines, seconds: rows.coordinates[0], isDotted: !!stampForm?.isDotted, textAt };
  const order = options.dateOrder ?? orderIn(wordsOf(axis)) ?? format?.dateOrder;
  if (!order && !stampForm?.hasClock && unpackDate(dates[0]).spelling >= Spelling.noYear)
    refuseAt(
      lines[0],
      `${quote(textAt(0))} could be a month with its day or with its year. If it is a day, add dateOrder beside file. If not, write it as 2025-01.`,
    );
  const seams = resolveDates(dated, order, !!format?.isTypicalYear);
  return {
    isTypicalYear: seams.length > 0,
    warning:
      seams.length === 1 && !format
        ? `line ${lines[seams[0]]}: the year jumps at ${quote(textAt(seams[0]))} while the days run on. It was read as a typical year, with no gap. If the years are real, split the file there.`
        : undefined,
  };
}

/** Times of day go on past midnight, where the step over it is like the others. */
function unwrapMidnights(times: Float64Array): boolean {
  let longest = 0;
  for (let row = 1; row < times.length; row++) longest = Math.max(longest, times[row] - times[row - 1]);
  if (times.some((time) => time > DAY)) return false;
  let days = 0;
  for (let row = 1, before = times[0]; row < times.length; row++) {
    const step = times[row] - before;
    before = times[row];
    if (step < -DAY / 2 && step + DAY <= (2 * longest || DAY)) days++;
    times[row] += DAY * days;
  }
  return days > 0;
}

function fromClocks({ sheet, axis, rows, options, textAt }: TimeColumn): TimeFindings {
  const [times] = rows.coordinates;
  const words = [wordsOf(axis), ...sheet.remarks.map(({ text }) => text)].join(" ");
  const size = sizeOf((axis.column.unit ?? unitInRemarks(sheet.remarks, "time"))?.text ?? "", "time");
  const saysMinutes = /(?<![:\w])(?:mm?|min\w*):s/i.test(words) || size === 60;
  const saysHours = /\b(?:hh?|hrs?|hours?):m/i.test(words) || size === 3600 || /uhrzeit|clock|time of day/i.test(words);
  const isOpen = !!rows.stampForm?.mayBeMinutes;
  // A scale of a sixtieth is how one says that they are minutes, so it is not applied twice.
  const isScaledToMinutes = Math.abs(60 * (options.timeScale ?? 1) - 1) < 1e-3;
  const areMinutes = isOpen && saysMinutes;
  const passesMidnight = !areMinutes && unwrapMidnights(times);
  const [first, divisor] = [times[0], areMinutes && !isScaledToMinutes ? 60 : 1];
  for (let row = 0; row < times.length; row++) times[row] = toNanoseconds(times[row] - first) / divisor;
  if (!isOpen || saysMinutes || saysHours || passesMidnight || options.timeScale !== undefined) return {};
  const last = times.length - 1;
  return {
    warning: `line ${rows.lines[last]}: ${quote(textAt(last))} was read as hours and minutes. Add timeScale = 1 beside file if that is right, or timeScale = ${1 / 60} if it is minutes and seconds. Or put (hh:mm) or (mm:ss) in its title.`,
  };
}

/** A spreadsheet counts days from 1900: these are the years 1954 to 2119. */
const SERIAL_DATES = [20_000, 80_000];
/** Unix time, in seconds, has been larger since 1973. */
const UNIX_TIMES = 1e8;

function checkNumbers({ sheet, axis: { column }, rows, options }: TimeColumn): TimeFindings {
  const [times] = rows.coordinates;
  const first = Math.min(times[0], times[times.length - 1]);
  const origin = `timeOrigin = ${first}`;
  const asSerial = `If they are a spreadsheet's serial dates, add timeScale = 86400, ${origin} beside file`;
  if (options.timeScale === undefined) {
    const part = calendarPartOf(column.name);
    const unit =
      column.unit ?? (part ? { text: part, line: sheet.headerLine ?? 1 } : unitInRemarks(sheet.remarks, "time"));
    demandSiUnit(column.title, unit, "time");
    if (!unit && /dat(?:e|um)/i.test(column.name) && first < UNIX_TIMES)
      refuseAt(
        rows.lines[0],
        `the dates in ${quote(column.title)} are plain numbers. ${asSerial}. If they are seconds, add timeScale = 1.`,
      );
    const clock = !unit && bareClockOf(sheet, column);
    if (clock)
      return {
        warning: `line ${rows.lines[0]}: ${quote(column.title)} was read as seconds. Add timeScale = 1 beside file if that is right, or put (${clock}) in its title if it is a clock.`,
      };
    if (!unit && first > SERIAL_DATES[0] && first < SERIAL_DATES[1] && options.timeOrigin === undefined)
      return {
        advice: `The times were read as seconds. ${asSerial}; if not, ${origin} alone counts from the first row.`,
      };
  }
  return first > 0 && options.timeOrigin === undefined
    ? { advice: `To count from the first row, add ${origin} beside file.` }
    : {};
}

export function resolveTimes(column: TimeColumn): TimeFindings {
  const { stampForm, coordinates } = column.rows;
  const [times] = coordinates;
  const findings = !stampForm ? checkNumbers(column) : stampForm.hasDate ? fromDates(column) : fromClocks(column);
  const { timeScale = 1, timeOrigin = 0 } = column.options;
  // Timestamps count from the earliest, which is last in a file that has the newest first.
  const origin = timeOrigin + (stampForm ? Math.min(0, times[times.length - 1]) : 0);
  for (let row = 0; row < times.length; row++) times[row] = (times[row] - origin) * timeScale + 0;
  return findings;
}
