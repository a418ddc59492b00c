/** Reads one timestamp, however it is spelt. What its date means may depend on the other rows: see calendar.ts. */

/** How much a date says of the order of its three numbers. */
export const Spelling = {
  /** Day, month and year, as in 2025-01-31 or 31 Jan 2025. */
  plain: 0,
  /** 01/02/2025 */
  yearLast: 1,
  /** 01/02/25 */
  shortYear: 2,
  /** 01-Feb-25 */
  shortYearNamedMonth: 3,
  /** 01/02 */
  noYear: 4,
  /** 1 Feb */
  noYearNamedMonth: 5,
} as const;

export const NO_DATE = -1;

/** A date as one 32-bit number. Only the third of its numbers may have four digits. */
export const packDate = (spelling: number, first: number, second: number, third: number) =>
  ((spelling * 10_000 + third) * 100 + second) * 100 + first;

export const unpackDate = (date: number) => ({
  spelling: Math.floor(date / 1e8),
  first: date % 100,
  second: Math.floor(date / 100) % 100,
  third: Math.floor(date / 10_000) % 10_000,
});

const [SPACE, PLUS, COMMA, MINUS, POINT, SLASH, ZERO, COLON, UNDERSCORE] = [32, 43, 44, 45, 46, 47, 48, 58, 95];
const isDigit = (code: number) => code >= ZERO && code <= ZERO + 9;
const isLetter = (code: number) => ((code | 32) >= 97 && (code | 32) <= 122) || code === 0xe4;
const isSeparator = (code: number) =>
  code === SPACE || (code >= COMMA && code <= SLASH) || code === UNDERSCORE || code === 0xa0 || code === 0x202f;

/** In English and German. A month may be cut short after three letters. */
const MONTH_NAMES = [
  "january januar",
  "february februar",
  "march märz mrz",
  "april",
  "may mai",
  "june juni",
  "july juli",
  "august",
  "september",
  "october oktober",
  "november",
  "december dezember",
];
const beginnings = (words: string) =>
  words.split(" ").flatMap((word) => Array.from({ length: word.length - 2 }, (_, i) => word.slice(0, i + 3)));
const MONTHS = new Map(MONTH_NAMES.flatMap((names, i) => beginnings(names).map((name) => [name, i + 1] as const)));
const IDLE_WORDS = new Set([
  ...beginnings("monday tuesday wednesday thursday friday saturday sunday"),
  ..."at uhr st nd rd th".split(" "),
]);
/** Hours east of Greenwich. Only the change between two rows matters, so a name that two regions share does no harm. */
const ZONES = new Map(
  Object.entries({
    ...{ z: 0, utc: 0, gmt: 0, wet: 0, west: 1, bst: 1, cet: 1, cest: 2, mez: 1, mesz: 2, eet: 2, eest: 3 },
    ...{ est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7, aest: 10, aedt: 11, jst: 9 },
    ...{ akst: -9, akdt: -8, ast: -4, adt: -3, hst: -10, acst: 9.5, acdt: 10.5, awst: 8, nzst: 12, nzdt: 13 },
  }),
);

/** The last timestamp that it scanned. One is reused for all rows. */
export class Stamp {
  date = NO_DATE;
  /** From midnight, at Greenwich if there is a zone. NaN if no clock shows such a time. */
  seconds = 0;
  /** How many numbers the clock has: none, two or three. */
  clockNumbers = 0;
  /** With AM or PM. */
  hasHalf = false;
  hasZone = false;
  isDotted = false;
  #text = "";
  #at = 0;
  #end = 0;
  /** Of the number last read. */
  #digits = 0;

  #peek(ahead = 0): number {
    return this.#at + ahead < this.#end ? this.#text.charCodeAt(this.#at + ahead) : 0;
  }

  #number(mostDigits = 15): number {
    const [text, start] = [this.#text, this.#at];
    const end = Math.min(this.#end, start + mostDigits);
    let value = 0;
    let at = start;
    for (; at < end && isDigit(text.charCodeAt(at)); at++) value = 10 * value + text.charCodeAt(at) - ZERO;
    this.#at = at;
    this.#digits = at - start;
    return value;
  }

  #fraction(): number {
    // Some loggers put a colon before the milliseconds.
    const isMarked =
      this.#peek() === POINT ||
      this.#peek() === COMMA ||
      (this.#peek() === COLON && isDigit(this.#peek(3)) && !isDigit(this.#peek(4)));
    if (!isMarked || !isDigit(this.#peek(1))) return 0;
    this.#at++;
    const fraction = this.#number() / 10 ** this.#digits;
    while (isDigit(this.#peek())) this.#at++;
    return fraction;
  }

  /** Two digits, after an optional mark. -1 if there are none. */
  #pair(mark = COLON): number {
    const skip = this.#peek() === mark ? 1 : 0;
    if (!isDigit(this.#peek(skip))) return -1;
    this.#at += skip;
    return this.#number(2);
  }

  /** Reads on from the hours. */
  #clock(hours: number): void {
    const mark = this.#peek() === POINT ? POINT : COLON;
    const minutes = this.#pair(mark);
    const seconds = this.#pair(mark);
    const fraction = this.#fraction();
    this.clockNumbers = seconds < 0 ? 2 : 3;
    const isStopwatch = seconds < 0 && this.#text.charCodeAt(this.#at - 3) !== COLON && this.date === NO_DATE;
    // In 12:34.5 only seconds can have the fraction.
    if (isStopwatch || (seconds < 0 && fraction > 0 && this.date === NO_DATE)) {
      this.clockNumbers = 3;
      this.seconds = 60 * hours + minutes + fraction;
    } else this.seconds = 3600 * hours + 60 * Math.max(0, minutes) + Math.max(0, seconds) + fraction;
    if (minutes > 59 || seconds > 60 || (seconds < 0 && fraction > 0 && this.date !== NO_DATE))
      this.seconds = Number.NaN;
  }

  #offset(): void {
    const sign = this.#peek() === MINUS ? -1 : 1;
    this.#at++;
    this.seconds -= sign * (3600 * this.#number(2) + 60 * Math.max(0, this.#pair()));
    this.hasZone = true;
  }

  /** 20250131, then perhaps 14, 1400, :1400, T140000 or 14:00. */
  #compact(): void {
    const [year, month, day] = [this.#number(4), this.#number(2), this.#number(2)];
    this.date = packDate(Spelling.plain, day, month, year);
    if (!isDigit(this.#peek()) && isDigit(this.#peek(1)) && ":T_ -".includes(this.#text[this.#at])) this.#at++;
    if (isDigit(this.#peek())) this.#clock(this.#number(2));
  }

  /** Returns the month that the word names, 0 for another word of a timestamp, and -1 for any other. */
  #word(): number {
    const start = this.#at;
    while (isLetter(this.#peek())) this.#at++;
    if (this.#at === start + 1 && (this.#text.charCodeAt(start) | 32) === 116) return isDigit(this.#peek()) ? 0 : -1;
    let word = this.#text.slice(start, this.#at).toLowerCase();
    const gap = isSeparator(this.#peek(1)) ? 2 : 1;
    if (word.length === 1 && this.#peek() === POINT && (this.#peek(gap) | 32) === 109) {
      word += "m";
      this.#at += gap + 1;
    }
    if (this.clockNumbers > 0 && (word === "am" || word === "pm") && !this.hasHalf) {
      this.hasHalf = true;
      // "13:00 PM" is 13:00, and "13:00 AM" is nothing.
      if (this.seconds >= 13 * 3600 && word === "am") this.seconds = Number.NaN;
      this.seconds = (this.seconds % 43_200) + (word === "pm" ? 43_200 : 0);
      return 0;
    }
    const zone = this.clockNumbers > 0 ? ZONES.get(word) : undefined;
    if (zone === undefined) return MONTHS.get(word) ?? (IDLE_WORDS.has(word) ? 0 : -1);
    if (!this.hasZone) this.seconds -= 3600 * zone;
    this.hasZone = true;
    return 0;
  }

  /** Whether the text is a date, a time of day or both. */
  scan(text: string, from = 0, to = text.length): boolean {
    this.#text = text;
    this.#at = from;
    this.#end = to;
    this.date = NO_DATE;
    this.seconds = this.clockNumbers = 0;
    this.hasHalf = this.hasZone = this.isDotted = false;
    // The numbers of the date as they come, with a year of four digits told by its length.
    let count = 0;
    let first = 0;
    let second = 0;
    let third = 0;
    let longYearAt = -1;
    let month = 0;
    let monthAt = -1;
    let separator = 0;
    let isRegular = true;
    let lastEnd = from;
    while (this.#at < to) {
      const start = this.#at;
      const code = text.charCodeAt(start);
      if (isDigit(code)) {
        const value = this.#number();
        if (this.#digits >= 8) {
          if (start > from || this.#digits % 2 === 1) return false;
          this.#at = start;
          this.#compact();
        } else if (start === from && text.startsWith(" day", this.#at)) {
          // A duration, as pandas writes it.
          const isClock = this.scan(text, this.#at + (text[this.#at + 4] === "s" ? 5 : 4), to) && this.date === NO_DATE;
          this.seconds += 86_400 * value;
          return isClock;
        } else if ((this.#peek() === COLON || (count === 3 && this.#peek() === POINT)) && isDigit(this.#peek(1))) {
          if (this.clockNumbers > 0) return false;
          // The date is packed below. Until then, this tells the clock that there is one.
          if (count > 0) this.date = 0;
          this.#clock(value);
        } else {
          if (this.#digits === 4 && longYearAt < 0) longYearAt = count;
          else if (this.#digits > 2) return false;
          if (count === 1) separator = text.charCodeAt(lastEnd);
          if (count > 0) isRegular &&= start === lastEnd + 1 && text.charCodeAt(lastEnd) === separator;
          if (count === 0) first = value;
          else if (count === 1) second = value;
          else third = value;
          count++;
          lastEnd = this.#at;
        }
      } else if (
        (code === PLUS || code === MINUS) &&
        this.clockNumbers > 0 &&
        lastEnd < start &&
        isDigit(this.#peek(1))
      ) {
        this.#offset();
      } else if (isSeparator(code)) this.#at++;
      else {
        const named = isLetter(code) ? this.#word() : -1;
        if (named < 0 || (named > 0 && month > 0)) return false;
        if (named > 0) [month, monthAt] = [named, count];
      }
    }
    if (count === 0 && month === 0) return this.clockNumbers > 0 || this.date !== NO_DATE;
    if (this.date > 0 || count > 3) return false;
    this.isDotted = separator === POINT && month === 0;
    if (month > 0) this.date = withNamedMonth(count, first, second, longYearAt, month, monthAt);
    else if (!isRegular || separator < MINUS || separator > SLASH) return false;
    else if (count === 3) this.date = withThreeNumbers(first, second, third, longYearAt);
    else if (longYearAt === 0 && separator === MINUS) this.date = packDate(Spelling.plain, 1, second, first);
    else if (longYearAt < 0 && (separator === SLASH || this.clockNumbers > 0))
      this.date = packDate(Spelling.noYear, first, second, 0);
    else return false;
    return this.date !== NO_DATE;
  }
}

function withThreeNumbers(first: number, second: number, third: number, longYearAt: number): number {
  if (longYearAt === 0) return packDate(Spelling.plain, third, second, first);
  if (longYearAt === 1) return NO_DATE;
  return packDate(longYearAt === 2 ? Spelling.yearLast : Spelling.shortYear, first, second, third);
}

export const fullYear = (year: number) => (year < 69 ? 2000 + year : year < 100 ? 1900 + year : year);

function withNamedMonth(
  count: number,
  first: number,
  second: number,
  longYearAt: number,
  month: number,
  monthAt: number,
): number {
  if (count === 1)
    return longYearAt < 0
      ? packDate(Spelling.noYearNamedMonth, first, month, 0)
      : packDate(Spelling.plain, 1, month, first);
  if (count !== 2) return NO_DATE;
  if (longYearAt === 0) return packDate(Spelling.plain, second, month, first);
  const isPlain = longYearAt === 1 || monthAt === 0;
  return isPlain
    ? packDate(Spelling.plain, first, month, fullYear(second))
    : packDate(Spelling.shortYearNamedMonth, first, month, second);
}

const probe = new Stamp();

/** What a cell holds, if it is a timestamp and no plain number. */
export function stampKind(text: string): "date" | "clock" | "both" | undefined {
  if (/^[\d,]+$|^\d*[.,]\d+$/.test(text) || !probe.scan(text)) return undefined;
  return probe.date === NO_DATE ? "clock" : probe.clockNumbers === 0 ? "date" : "both";
}
