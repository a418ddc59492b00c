import { quote } from "../../wording.js";
import { type Cell, refuseAt } from "./cell.js";

export type DateOrder = "day-first" | "month-first";

const DATE = String.raw`(\d{4}|\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d{1,2})`;
const CLOCK = String.raw`(\d{1,4}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?(?:(z|utc|gmt)|([+-])(\d\d):?(\d\d)?)?`;
const STAMP = new RegExp(`^(?:${DATE})?(?:(?:^|t|,? +)${CLOCK})?$`, "i");

const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const MONTH = `(${MONTHS.join("|")})[a-z]*\\.?`;
const DAY_THEN_MONTH = new RegExp(`^(\\d\\d?)\\.?[ -]${MONTH}[ -](\\d{4}|\\d\\d)\\b`, "i");
const MONTH_THEN_DAY = new RegExp(`^${MONTH} (\\d\\d?),? (\\d{4})`, "i");

/** English month names become the dotted form, in which the day always comes first. */
function match(text: string): RegExpExecArray | null {
  const dotted = (day: string, month: string, year: string) =>
    `${day}.${MONTHS.indexOf(month.toLowerCase()) + 1}.${year}`;
  const numeric = text
    .replace(/\s/g, " ")
    .replace(DAY_THEN_MONTH, (_, day, month, year) => dotted(day, month, year))
    .replace(MONTH_THEN_DAY, (_, month, day, year) => dotted(day, month, year));
  return text ? STAMP.exec(numeric) : null;
}

export const looksLikeTimestamp = (text: string) => match(text) !== null;
export const isBareDate = (text: string) => looksLikeTimestamp(text) && !text.includes(":");
export const isBareClock = (text: string) => looksLikeTimestamp(text) && match(text)?.[1] === undefined;

/** Whole seconds since 1970, and the fraction apart so that it keeps its digits. NaN if there is no such moment. */
function moment(parts: RegExpExecArray, order: DateOrder): [whole: number, fraction: number] {
  const [
    ,
    first,
    separator,
    second,
    third,
    hours = "0",
    minutes = "0",
    seconds = "0",
    half,
    ,
    sign,
    zoneHours = "0",
    zoneMinutes = "0",
  ] = parts;
  let midnight = 0;
  if (first) {
    const dayFirst = order === "day-first" || separator === ".";
    const [year, month, day] = (
      first.length === 4 ? [first, second, third] : dayFirst ? [third, second, first] : [third, first, second]
    ).map(Number);
    const date = new Date(Date.UTC(year < 100 ? 2000 + year : year, month - 1, day));
    midnight = date.getUTCMonth() === month - 1 && Number(hours) <= 24 ? date.getTime() / 1000 : Number.NaN;
  }
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === "pm" ? 12 : 0) : Number(hours);
  const zone = (sign === "-" ? -60 : 60) * (60 * Number(zoneHours) + Number(zoneMinutes));
  const rest = Number(seconds.replace(",", "."));
  return [Number(minutes) < 60 && rest < 61 ? midnight + 3600 * hour + 60 * Number(minutes) - zone : Number.NaN, rest];
}

/** Seconds from the first row. Day and month are told apart by the data where it can, and never guessed. */
export function readTimestamps(cells: readonly Cell[], stated: DateOrder | undefined): number[] {
  const parsed = cells.map(
    (cell) =>
      match(cell.text) ??
      refuseAt(cell, `${quote(cell.text)} is not a timestamp like the rest. Write it as 2025-01-31 14:00:00.`),
  );
  const kind = (parts: RegExpExecArray) => `${parts[1] === undefined} ${(parts[9] ?? parts[10]) === undefined}`;
  const odd = parsed.findIndex((parts) => kind(parts) !== kind(parsed[0]));
  if (odd > 0)
    refuseAt(
      cells[odd],
      `${quote(cells[odd].text)} differs from the first row in having a date or a time zone. Give them on every row, or on none.`,
    );
  const readings = (stated ? [stated] : (["day-first", "month-first"] as const)).map((order) => {
    const moments = parsed.map((parts) => moment(parts, order));
    return moments.map(([whole, fraction]) => whole - moments[0][0] + (fraction - moments[0][1]));
  });
  const valid = readings.filter((times) => times.every(Number.isFinite));
  if (valid.length === 0) {
    const cell = cells[Math.max(...readings.map((times) => times.findIndex(Number.isNaN)))];
    refuseAt(cell, `${quote(cell.text)} is no real date and time. Correct it.`);
  }
  const parting = valid[0].findIndex((time, i) => time !== (valid[1] ?? valid[0])[i]);
  if (parting < 0) return valid[0];
  return refuseAt(
    cells[parting],
    `${quote(cells[parting].text)} is ambiguous: the day or the month could come first. Add dateOrder = "day-first" or "month-first" beside file.`,
  );
}
