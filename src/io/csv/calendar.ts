import { quote } from "../../wording.js";
import { refuseAt } from "./refuse.js";
import { fullYear, Spelling, unpackDate } from "./timestamps.js";

/** Turns a column of dates into seconds. The order of day, month and year is told by all the rows, and never guessed. */

export const DATE_ORDERS = ["day-first", "month-first", "year-first"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export const DAY = 86_400;
const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];

export interface DatedRows {
  readonly dates: Int32Array;
  /** From each row's midnight. */
  readonly seconds: Float64Array;
  readonly lines: Uint32Array;
  /** Points between the numbers, as where the day comes first. */
  readonly isDotted: boolean;
  textAt(row: number): string;
}

interface Day {
  /** Undefined if the file gives none. */
  readonly year: number | undefined;
  readonly month: number;
  readonly day: number;
}

/** Undefined if there is no such day. */
export function dayOf(date: number, order: DateOrder): Day | undefined {
  const { spelling, first, second, third } = unpackDate(date);
  const isShort = spelling === Spelling.shortYear || spelling === Spelling.shortYearNamedMonth;
  const isOpen = spelling === Spelling.yearLast || spelling === Spelling.shortYear || spelling === Spelling.noYear;
  let [day, month, year]: [number, number, number | undefined] = [first, second, isShort ? fullYear(third) : third];
  if (spelling >= Spelling.noYear) year = undefined;
  if (order === "year-first" && spelling === Spelling.yearLast) return undefined;
  if (order === "year-first" && isShort) [day, year] = [third, fullYear(first)];
  else if (order !== "day-first" && isOpen) [day, month] = [second, first];
  const isLeap = year === undefined || (year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0));
  const length = DAYS_BEFORE_MONTH[month] - DAYS_BEFORE_MONTH[month - 1] + (month === 2 && isLeap ? 1 : 0);
  return day >= 1 && day <= length ? { year, month, day } : undefined;
}

const dayOfCommonYear = ({ month, day }: Day) => DAYS_BEFORE_MONTH[month - 1] + day - 1;

/** One way to read the dates. */
interface Reading {
  readonly order: DateOrder;
  /** The first row that has no such day, or -1. */
  readonly fault: number;
  /** Rows at which the year jumps while the days run on, as between the months of a typical year. */
  readonly seams: number[];
  readonly hasYears: boolean;
}

function survey({ dates, seconds }: DatedRows, order: DateOrder): Reading {
  const seams: number[] = [];
  let before: Day | undefined;
  for (let row = 0; row < dates.length; row++) {
    if (row > 0 && dates[row] === dates[row - 1]) continue;
    const now = dayOf(dates[row], order);
    if (!now || (before && (now.year === undefined) !== (before.year === undefined)))
      return { order, fault: row, seams, hasYears: true };
    if (before && now.year !== before.year && now.day === 1 && now.month > 1) {
      const step = DAY * (dayOfCommonYear(now) - dayOfCommonYear(before)) + seconds[row] - seconds[row - 1];
      if (step > 0 && step <= DAY) seams.push(row);
    }
    before = now;
  }
  return { order, fault: -1, seams, hasYears: before?.year !== undefined };
}

/** Calls `take` with each row's seconds from the first. Without years, February has 29 days only where a row says so. */
function walk(
  rows: DatedRows,
  order: DateOrder,
  ignoresYears: boolean,
  take: (time: number, row: number) => void,
): void {
  const { dates, seconds } = rows;
  const firstSeconds = seconds[0];
  let [firstDay, days, yearStart, hasLeapDay] = [0, 0, 0, false];
  let now = dayOf(dates[0], order) as Day;
  for (let row = 0; row < dates.length; row++) {
    if (row === 0 || dates[row] !== dates[row - 1]) {
      const before = now;
      now = dayOf(dates[row], order) as Day;
      if (before.month === 12 && now.month === 1) [yearStart, hasLeapDay] = [yearStart + 365 + +hasLeapDay, false];
      days = ignoresYears
        ? yearStart + dayOfCommonYear(now) + +(hasLeapDay && now.month > 2)
        : new Date(0).setUTCFullYear(now.year as number, now.month - 1, now.day) / (1000 * DAY);
      if (row === 0) firstDay = days;
    }
    // A lone midnight on the 29th is the end of the 28th, unless the rows are a day apart.
    if (now.day === 29 && now.month === 2) hasLeapDay ||= seconds[row] > 0 || seconds[row - 1] === 0;
    take(toNanoseconds(DAY * (days - firstDay) + (seconds[row] - firstSeconds)), row);
  }
}

/** Removes the rounding that a time of day puts on a fraction of a second. */
export const toNanoseconds = (seconds: number) => (Math.abs(seconds) < 1e6 ? Math.round(seconds * 1e9) / 1e9 : seconds);

const ignoresYears = ({ seams, hasYears }: Reading) => seams.length > 0 || !hasYears;

/** How the rows are spaced under a reading. Rows that do not run one way have no longest step. */
function spacing(rows: DatedRows, reading: Reading): { longest: number; unevenness: number } {
  let [before, longest, shortest, rises, falls] = [0, 0, Infinity, false, false];
  walk(rows, reading.order, ignoresYears(reading), (time) => {
    const step = time - before;
    before = time;
    rises ||= step > 0;
    falls ||= step < 0;
    longest = Math.max(longest, Math.abs(step));
    if (step !== 0) shortest = Math.min(shortest, Math.abs(step));
  });
  return rises && falls ? { longest: Infinity, unevenness: Infinity } : { longest, unevenness: longest / shortest };
}

/** Refuses at the first row on which two readings differ, if there is one. */
function demandSame(rows: DatedRows, one: Reading, other: Reading): void {
  const times = new Float64Array(rows.dates.length);
  walk(rows, one.order, ignoresYears(one), (time, row) => {
    times[row] = time;
  });
  walk(rows, other.order, ignoresYears(other), (time, row) => {
    if (time === times[row]) return;
    const [a, b] = [one, other].map(({ order }) => order);
    const choice = `the ${a.replace("-first", "")} or the ${b.replace("-first", "")}`;
    refuseAt(
      rows.lines[row],
      `${quote(rows.textAt(row))} is ambiguous: ${choice} could come first. Add dateOrder = "${a}" or "${b}" beside file.`,
    );
  });
}

function chooseReading(rows: DatedRows, stated: DateOrder | undefined): Reading {
  // A plain date packs to the least number.
  const isPlain = rows.dates.every((date) => date < 1e8);
  const readings = (stated ? [stated] : DATE_ORDERS.slice(0, isPlain ? 1 : 3)).map((order) => survey(rows, order));
  const [usual, ...rivals] = readings.filter(({ fault }) => fault < 0);
  if (!usual) {
    const row = Math.max(...readings.map(({ fault }) => fault));
    const how = stated && !isPlain ? `, read ${stated}. Correct it, or dateOrder` : ". Correct it";
    refuseAt(rows.lines[row], `${quote(rows.textAt(row))} is no real date${how}.`);
  }
  for (const rival of rivals) {
    // Slashes say nothing of day and month. Points put the day first, and the year is last, unless the rows disagree.
    if (rival.order === "month-first" && !rows.isDotted) demandSame(rows, usual, rival);
    else {
      const [own, other] = [spacing(rows, usual), spacing(rows, rival)];
      const isCloser = rival.order === "year-first" && other.longest < 0.9 * own.longest;
      if (isCloser || other.unevenness < own.unevenness / 2) demandSame(rows, usual, rival);
    }
  }
  return usual;
}

/** Overwrites `seconds` with the time from the first row. Returns the rows at which a typical year changes its year. */
export function resolveDates(rows: DatedRows, stated: DateOrder | undefined, isTypicalYear: boolean): number[] {
  const reading = chooseReading(rows, stated);
  // The walk looks one row back, so each time is stored a row late.
  let held = 0;
  walk(rows, reading.order, isTypicalYear || ignoresYears(reading), (time, row) => {
    if (row > 0) rows.seconds[row - 1] = held;
    held = time;
  });
  rows.seconds[rows.seconds.length - 1] = held;
  return reading.seams;
}
