import { quote } from "../../wording.js";
import type { Records } from "./records.js";
import { refuseAt } from "./refuse.js";

/** Numbers as spreadsheets write them: with a decimal point or comma, and perhaps with groups of thousands. */

export type DecimalMark = "." | ",";

const FORMS: Record<DecimalMark, RegExp> = {
  ".": /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[, ']\d{3})+)(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?$/i,
  ",": /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,\d*)?|,\d+)(?:[ed][+-]?\d+)?$/i,
};
const [PLUS, MINUS, ZERO, LETTER_E] = [43, 45, 48, 101];
/** These are exact, as is a whole number of 15 digits, so their quotient is rounded once. */
const POWERS_OF_TEN = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

function parseNumber(text: string, mark: DecimalMark): number | undefined {
  const tidy = text
    .replace(/[−–]/g, "-")
    .replace(/[\u00a0\u202f\u2009]/g, " ")
    .replace(/’/g, "'");
  if (!FORMS[mark].test(tidy)) return undefined;
  const bare = mark === "." ? tidy.replace(/[, ']/g, "") : tidy.replace(/[. ']/g, "").replace(",", ".");
  return Number(bare.replace(/d/i, "e"));
}

export const eitherNumber = (text: string) => parseNumber(text, ".") ?? parseNumber(text, ",");
export const looksNumeric = (text: string) => eitherNumber(text) !== undefined;

/** The numbers so far could be read with either mark, and one has now shown that it is this. */
export class OtherMark {
  readonly mark: DecimalMark;

  constructor(mark: DecimalMark) {
    this.mark = mark;
  }
}

/** Reads a file's numbers, and learns its mark from the first that can be read only one way. */
export class NumberReader {
  #mark: DecimalMark;
  #isCertain: boolean;
  #hasAssumed = false;
  /** The first number that could be read both ways, if its mark is not the usual one. */
  #doubtful: { line: number; text: string } | undefined;

  constructor(stated: DecimalMark | undefined, delimiter: string) {
    // Semicolons are there to leave the comma free for decimals, and other files keep the point for that.
    this.#mark = stated ?? (delimiter === ";" ? "," : ".");
    this.#isCertain = stated !== undefined;
  }

  /** NaN if the cell holds no number. */
  read(records: Records, place: number): number {
    if (records.isEmpty(place)) return Number.NaN;
    const { text } = records;
    const [start, end, mark] = [records.starts[place], records.ends[place], this.#mark.charCodeAt(0)];
    const sign = text.charCodeAt(start);
    const first = sign === MINUS || sign === PLUS ? start + 1 : start;
    let whole = 0;
    let markAt = -1;
    let at = first;
    for (; at < end; at++) {
      const code = text.charCodeAt(at);
      if (code >= ZERO && code <= ZERO + 9) whole = 10 * whole + (code - ZERO);
      else if (code === mark && markAt < 0) markAt = at;
      else break;
    }
    const digits = at - first - (markAt < 0 ? 0 : 1);
    if (digits === 0 || (at < end && (text.charCodeAt(at) | 32) !== LETTER_E)) return this.#readUnusual(records, place);
    const decimals = markAt < 0 ? 0 : at - markAt - 1;
    if (markAt >= 0 && !this.#isCertain) {
      const mayBeThousands = decimals === 3 && markAt > first && markAt - first <= 3 && text[first] !== "0";
      this.#isCertain = !mayBeThousands;
      this.#hasAssumed = true;
    }
    if (at === end && digits < POWERS_OF_TEN.length) return (sign === MINUS ? -whole : whole) / POWERS_OF_TEN[decimals];
    const cell = text.slice(start, end);
    return Number(this.#mark === "." ? cell : cell.replace(",", "."));
  }

  #readUnusual(records: Records, place: number): number {
    const text = records.cell(place);
    const other = this.#mark === "." ? "," : ".";
    const [own, byOther] = [parseNumber(text, this.#mark), parseNumber(text, other)];
    if (this.#isCertain || own === byOther) {
      if (own !== undefined || byOther === undefined) return own ?? Number.NaN;
      return refuseAt(
        records.line,
        `${quote(text)} does not use the decimal mark ${quote(this.#mark)}, as the rest do. Correct it.`,
      );
    }
    if (own === undefined && this.#hasAssumed) throw new OtherMark(other);
    if (own === undefined) this.#mark = other;
    else if (byOther !== undefined && !this.#hasAssumed && !text.includes(this.#mark)) {
      this.#doubtful = { line: records.line, text };
      this.#mark = other;
      this.#hasAssumed = true;
      return byOther;
    }
    this.#hasAssumed = true;
    this.#isCertain = own === undefined || byOther === undefined;
    return own ?? (byOther as number);
  }

  /** Call at the end of the file. */
  demandCertainty(): void {
    if (this.#isCertain || !this.#doubtful) return;
    refuseAt(
      this.#doubtful.line,
      `${quote(this.#doubtful.text)} is ambiguous: its mark could be for decimals or for thousands. Add decimal = "," or "." beside file.`,
    );
  }
}
