import { LIMITS } from "../../limits.js";
import { refuseAt } from "./refuse.js";

/**
 * Cuts text into records and cells, a piece of the text at a time. A cell is two offsets, so a row makes no garbage.
 * Papa Parse gives neither line numbers nor columns that are set apart by spaces.
 */

export interface Dialect {
  /** A space stands for any run of spaces and tabs. With "", a record is a whole line. */
  readonly delimiter: string;
  /** Between spaces, whether a date and the time after it are one cell. */
  readonly joinsStamps?: boolean;
}

const [TAB, LINE_FEED, RETURN, SPACE, QUOTE, HASH, PERCENT, SLASH, COLON] = [9, 10, 13, 32, 34, 35, 37, 47, 58];

/** With the no-break space, the byte-order mark, DOS's end of file, and the zeros that a power cut leaves on a card. */
const isPadding = (code: number) =>
  code === SPACE || code === TAB || code === 0xa0 || code === 0xfeff || code === 0x1a || code === 0;
const isLineEnd = (code: number) => code === LINE_FEED || code === RETURN;

/** A quote that does not close within this many characters is plain text. */
const LONGEST_QUOTE = 2 ** 15;
const SPREADSHEET_ERROR = /#(?:N\/A|NV|N\/D|[A-Z/0]+[!?]|##+\s*[,;\t]\s*[-\d])/y;
const DATE = /\d{1,4}[-/.]\d\d?[-/.]\d{1,4} /y;
const WORDY_DATE = /(?:\d\d?\.? [A-Z][a-z]{2,8}\.?|[A-Z][a-z]{2,8}\.? \d\d?,?) (?:19|20)\d\d\b/y;
const HALF_OR_ZONE = /(?:[AP]M|UTC|GMT)\b/iy;

function matchesAt(pattern: RegExp, text: string, at: number): boolean {
  pattern.lastIndex = at;
  return pattern.test(text);
}

export class Records {
  /** The offsets below are into this, and hold until the next record. */
  text = "";
  /** The record's first and last lines, from 1. They differ if a quoted cell holds a line break. */
  line = 0;
  lastLine = 0;
  /** A comment has no cells. */
  count = 0;
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  from = 0;
  to = 0;
  readonly #pieces: Iterator<string>;
  readonly #delimiter: number;
  readonly #joinsStamps: boolean;
  #at = 0;
  #hasMore = true;

  constructor(pieces: Iterable<string>, { delimiter, joinsStamps = false }: Dialect) {
    this.#pieces = pieces[Symbol.iterator]();
    this.#delimiter = delimiter ? delimiter.charCodeAt(0) : -1;
    this.#joinsStamps = joinsStamps;
  }

  get raw(): string {
    return this.text.slice(this.from, this.to);
  }

  cell(place: number): string {
    return place < this.count ? this.text.slice(this.starts[place], this.ends[place]).replaceAll('""', '"') : "";
  }

  isEmpty(place: number): boolean {
    return place >= this.count || this.starts[place] === this.ends[place];
  }

  get cells(): string[] {
    return Array.from({ length: this.count }, (_, place) => this.cell(place));
  }

  /** Moves to the next record that is not blank. */
  next(): boolean {
    for (;;) {
      if (this.#hasMore && this.#at >= this.text.length) this.#refill();
      const { text } = this;
      if (this.#at >= text.length) return false;
      this.line = ++this.lastLine;
      this.from = this.#at;
      this.count = 0;
      const isComment = this.#startsComment();
      const end = isComment ? this.#lineEnd(this.from) : this.#delimiter === SPACE ? this.#words() : this.#delimited();
      if (end - this.from > LIMITS.lineLength)
        refuseAt(this.line, `it is longer than ${LIMITS.lineLength} characters. Give one row to a line.`);
      if (this.#hasMore && this.text.length - end < LONGEST_QUOTE) {
        // The record may go on in the next piece.
        this.lastLine = this.line - 1;
        this.#refill();
        continue;
      }
      this.to = end;
      this.#at = this.#pastLineEnd(end);
      if (isComment) return true;
      for (let place = 0; place < this.count; place++) if (!this.isEmpty(place)) return true;
    }
  }

  /** At least doubles what lies ahead, so that a long record is scanned only a few times. */
  #refill(): void {
    const parts = [this.text.slice(this.#at)];
    for (let length = parts[0].length; this.#hasMore && length <= 2 * parts[0].length; ) {
      const { done, value } = this.#pieces.next();
      if (done) this.#hasMore = false;
      else length += parts[parts.push(value) - 1].length;
    }
    this.text = parts.join("");
    this.#at = 0;
  }

  #pastLineEnd(end: number): number {
    const { text } = this;
    let at = end;
    // Two returns before a feed come of writing Windows' line ends in text mode.
    if (text.charCodeAt(at) === RETURN && text.charCodeAt(at + 1) === RETURN && text.charCodeAt(at + 2) === LINE_FEED)
      at++;
    return at + (text.charCodeAt(at) === RETURN && text.charCodeAt(at + 1) === LINE_FEED ? 2 : 1);
  }

  #lineEnd(from: number): number {
    const { text } = this;
    let at = from;
    while (at < text.length && !isLineEnd(text.charCodeAt(at))) at++;
    return at;
  }

  #pastPadding(from: number): number {
    const { text } = this;
    let at = from;
    while (at < text.length && isPadding(text.charCodeAt(at))) {
      if (text.charCodeAt(at) === TAB && this.#delimiter === TAB) break;
      at++;
    }
    return at;
  }

  #startsComment(): boolean {
    const at = this.#pastPadding(this.from);
    const code = this.text.charCodeAt(at);
    if (code === HASH) return !matchesAt(SPREADSHEET_ERROR, this.text, at);
    return code === PERCENT || (code === SLASH && this.text.charCodeAt(at + 1) === SLASH);
  }

  #add(from: number, to: number): void {
    const { text } = this;
    let [start, end] = [from, to];
    while (start < end && isPadding(text.charCodeAt(start))) start++;
    while (end > start && isPadding(text.charCodeAt(end - 1))) end--;
    this.starts[this.count] = start;
    this.ends[this.count++] = end;
  }

  /** Adds the cell that a quote opens, and returns where it ends. A quote that closes no cell is plain text: -1. */
  #quoted(open: number): number {
    const { text } = this;
    const limit = Math.min(text.length, open + LONGEST_QUOTE - 4);
    let breaks = 0;
    for (let at = open + 1; at < limit; at++) {
      const code = text.charCodeAt(at);
      if (code === LINE_FEED || (code === RETURN && text.charCodeAt(at + 1) !== LINE_FEED)) breaks++;
      if (code !== QUOTE) continue;
      if (text.charCodeAt(at + 1) === QUOTE) {
        at++;
        continue;
      }
      const end = this.#pastPadding(at + 1);
      const closes = end === text.length || isLineEnd(text.charCodeAt(end)) || text.charCodeAt(end) === this.#delimiter;
      if (!closes && !(this.#delimiter === SPACE && end > at + 1)) return -1;
      this.#add(open + 1, at);
      this.lastLine += breaks;
      return end;
    }
    return -1;
  }

  #delimited(): number {
    const { text } = this;
    const delimiter = this.#delimiter;
    for (let start = this.from; ; ) {
      start = this.#pastPadding(start);
      let end = delimiter >= 0 && text.charCodeAt(start) === QUOTE ? this.#quoted(start) : -1;
      if (end < 0) {
        for (end = start; end < text.length; end++) {
          const code = text.charCodeAt(end);
          if (code === delimiter || isLineEnd(code)) break;
        }
        this.#add(start, end);
      }
      if (text.charCodeAt(end) !== delimiter) return end;
      start = end + 1;
    }
  }

  #words(): number {
    const { text } = this;
    let followsClock = false;
    for (let start = this.#pastPadding(this.from); ; start = this.#pastPadding(start)) {
      const first = text.charCodeAt(start);
      if (start >= text.length || isLineEnd(first)) return start;
      if (first === HASH && !matchesAt(SPREADSHEET_ERROR, text, start)) return this.#lineEnd(start);
      let end = first === QUOTE ? this.#quoted(start) : -1;
      if (end < 0) {
        let isClock = false;
        const mayBeWordy = first > COLON || text.charCodeAt(start + 3) > COLON;
        for (
          end = mayBeWordy && matchesAt(WORDY_DATE, text, start) ? WORDY_DATE.lastIndex : start;
          end < text.length;
          end++
        ) {
          const code = text.charCodeAt(end);
          if (code === SPACE || code === TAB || isLineEnd(code)) break;
          isClock ||= code === COLON;
        }
        const last = this.count - 1;
        const joins = followsClock
          ? first > COLON && matchesAt(HALF_OR_ZONE, text, start)
          : isClock &&
            this.#joinsStamps &&
            last >= 0 &&
            (matchesAt(DATE, text, this.starts[last]) || matchesAt(WORDY_DATE, text, this.starts[last]));
        if (joins) this.ends[last] = end;
        else this.#add(start, end);
        followsClock = isClock;
      }
      start = end;
    }
  }
}

/** The cells of one line. */
export function splitLine(text: string, dialect: Dialect): string[] {
  const records = new Records([text], dialect);
  return records.next() ? records.cells : [];
}
