import { quote } from "../../wording.js";
import { DAY } from "./calendar.js";
import type { NumberReader } from "./numbers.js";
import type { Records } from "./records.js";
import { refuseAt } from "./refuse.js";
import type { Stamped } from "./time-columns.js";
import { fullYear, NO_DATE, packDate, Spelling, Stamp } from "./timestamps.js";

/** What the first row's timestamp is like. */
export interface StampForm {
  readonly hasDate: boolean;
  readonly hasZone: boolean;
  readonly hasClock: boolean;
  readonly isDotted: boolean;
  /** Two numbers, as in 10:30, with nothing that makes them a time of day. */
  readonly mayBeMinutes: boolean;
}

/** Reads each row's timestamp, from however many columns, and holds it to the form of the first. */
export class StampReader {
  form: StampForm | undefined;
  /** Of the last row that had a timestamp. */
  date = NO_DATE;
  readonly #records: Records;
  readonly #numbers: NumberReader;
  readonly #stamped: Stamped;
  readonly #hasParts: boolean;
  readonly #stamp = new Stamp();

  constructor(records: Records, numbers: NumberReader, stamped: Stamped) {
    this.#records = records;
    this.#numbers = numbers;
    this.#stamped = stamped;
    this.#hasParts = Object.keys(stamped.parts).length > 0;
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
  read(isFirstRow: boolean): number {
    const { texts, parts } = this.#stamped;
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
    this.form ??= {
      hasDate,
      hasZone,
      hasClock: this.#hasParts || stamp.clockNumbers > 0,
      isDotted: stamp.isDotted,
      mayBeMinutes: !hasDate && !parts.day && stamp.clockNumbers === 2 && !stamp.hasHalf && !hasZone,
    };
    if (hasDate !== this.form.hasDate || hasZone !== this.form.hasZone)
      refuseAt(
        records.line,
        `${quote(texts.map(({ place }) => records.cell(place)).join(" "))} differs from the first row in having a date or a time zone. Give them on every row, or on none.`,
      );
    if (this.form.mayBeMinutes && stamp.clockNumbers === 3 && !isFirstRow)
      refuseAt(
        records.line,
        `${quote(records.cell(texts[0].place))} has more numbers than the first row's time. Write every row as hh:mm:ss.`,
      );
    this.date = date;
    return seconds;
  }
}
