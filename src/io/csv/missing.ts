import { quote } from "../../wording.js";
import { eitherNumber } from "./numbers.js";
import { refuseAt } from "./refuse.js";
import type { Column } from "./titles.js";

/** Tells a reading from the marks and codes that stand for none. */

const MARK = /^(?:|-+|\?+|\*+|\.|[+-]?nan|[+-]?inf(?:inity)?|n\/?a|n\.a\.|null|none|nil|missing|#.*)$/i;

/** Loggers' and weather services' codes, which are hardly ever readings. */
const SURE_CODES = new Set([
  ...[
    -999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99_999, -999_999, -9900, -7999, -6999, -888.88, -8888, -32_768,
    -32_767,
  ],
  ...[9999, 9999.9, 9999.99, 99_999, 999_999],
]);
/** Codes that a furnace or a freezer could also read. */
const DOUBTFUL_CODES = new Set([
  -99, -99.9, -99.99, -127, 99.9, 99.99, 999, 999.9, 999.99, 6999, 7999, 32_767, 65_535, 3276.7, -3276.8, 6553.5, 8888,
  99,
]);
/** A meter's overload is 9.9e37, and netCDF fills with 9.97e36. */
const HUGE = 1e30;
const SMALLEST_CODE = 99;

const isSure = (value: number) => SURE_CODES.has(value) || Math.abs(value) >= HUGE;
const isCode = (value: number) => Math.abs(value) >= SMALLEST_CODE && (isSure(value) || DOUBTFUL_CODES.has(value));

export type MissingOption = number | string | readonly (number | string)[];

export class Missing {
  /** What stood for a reading in this file, for messages. */
  readonly seen = new Set<string>();
  readonly #column: Column;
  readonly #stated: readonly (number | string)[] | undefined;

  constructor(column: Column, stated: MissingOption | undefined) {
    this.#column = column;
    this.#stated = stated === undefined ? undefined : [stated].flat();
  }

  #note(mark: string): void {
    if (this.seen.size < 3) this.seen.add(mark.slice(0, 20) || "blank");
  }

  isMark(text: string): boolean {
    return MARK.test(text) || !!this.#stated?.some((mark) => `${mark}`.toLowerCase() === text.toLowerCase());
  }

  /** For a cell that holds no number. */
  demandMark(text: string, line: number): void {
    if (!this.isMark(text))
      refuseAt(
        line,
        `${quote(text)} in ${quote(this.#column.title)} is not a finite number. Correct it, or if it stands for no reading, add missing = ${quote(text)} beside file.`,
      );
    this.#note(text);
  }

  /** Replaces the codes by NaN. Returns a warning if a value may be a code, and was kept. */
  blankCodes(values: Float64Array, lines: Uint32Array): string | undefined {
    if (this.#stated?.length === 0) return undefined;
    const stated = (this.#stated ?? []).map((mark) => (typeof mark === "number" ? mark : eitherNumber(mark)));
    const { missingFrom = Infinity, title } = this.#column;
    let [least, greatest, longestStep, before, hasCodes] = [Infinity, -Infinity, 0, Number.NaN, false];
    const blank = (row: number) => {
      if (this.seen.size < 3) this.#note(`${values[row]}`);
      values[row] = Number.NaN;
    };
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      if (value >= missingFrom || (stated.length > 0 && stated.includes(value))) blank(row);
      else if (isCode(value)) hasCodes = true;
      else if (!Number.isNaN(value)) {
        if (value < least) least = value;
        if (value > greatest) greatest = value;
        if (Math.abs(value - before) > longestStep) longestStep = Math.abs(value - before);
        before = value;
      }
    }
    // A code among readings of its own size is a reading, as -9999 is in a flux that swings further.
    let warning: string | undefined;
    for (let row = 0; hasCodes && row < values.length; row++) {
      const value = values[row];
      const distance = Math.max(least - value, value - greatest);
      if (!(distance > 0) || !isCode(value)) continue;
      const standsOut = distance > 3 * longestStep || (value < 0 && least > value / 10);
      if (isSure(value) && standsOut) blank(row);
      else if ((isSure(value) || (standsOut && distance < Infinity)) && !this.#stated && missingFrom === Infinity)
        warning ??= `line ${lines[row]}: ${value} in ${quote(title)} may be a code for no reading, and is taken as a reading. Add missing = ${value} beside file if it is one, or missing = [] if not.`;
    }
    return warning;
  }
}
