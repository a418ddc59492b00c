import { placesOf, type Roles } from "./columns.js";
import { LineList } from "./line-list.js";
import { looksNumeric } from "./numbers.js";
import type { Records } from "./records.js";
import { refuseAt } from "./refuse.js";
import type { Sheet } from "./sheet.js";

/** Keeps a row with too few or too many cells from shifting a value into the wrong column. */

export class RowShape {
  readonly #titles: number;
  readonly #hasSpaces: boolean;
  /** Up to the last column that mostly holds numbers. A note after that may come and go. */
  readonly #usual: number;
  readonly #lastUsed: number;
  readonly #shortLines = new LineList();
  readonly #headerWarning: string[];
  /** Between spaces: where the cells of the last full row start and end on their line. */
  readonly #starts: number[] = [];
  readonly #ends: number[] = [];

  constructor({ columns, rows, dialect, headerLine }: Sheet, { axes, value }: Roles) {
    this.#titles = columns.length;
    this.#hasSpaces = dialect.delimiter === " ";
    this.#lastUsed = Math.max(value.place, ...axes.flatMap(placesOf));
    const isNumeric = (place: number) =>
      2 * rows.filter(({ cells }) => looksNumeric(cells[place] ?? "")).length >= rows.length;
    this.#usual = columns.findLastIndex(({ place }) => isNumeric(place)) + 1;
    const widest = Math.max(...rows.map(({ cells }) => cells.length));
    this.#headerWarning =
      this.#hasSpaces && widest < columns.length && widest > 2
        ? [
            `line ${headerLine}: the header has ${columns.length} words for ${widest} columns, and they were matched from the left. Put quotes round a title of several words.`,
          ]
        : [];
  }

  /** Between spaces a blank cell leaves no trace. In aligned columns its neighbours' places show it. */
  align(records: Records): void {
    if (!this.#hasSpaces) return;
    const { starts, ends, from, count } = records;
    const [fullStarts, fullEnds] = [this.#starts, this.#ends];
    if (count >= this.#usual) {
      for (let place = 0; place < this.#usual; place++) {
        fullStarts[place] = starts[place] - from;
        fullEnds[place] = ends[place] - from;
      }
      return;
    }
    const isPadded = fullStarts.some((start, place) => start > (place > 0 ? fullEnds[place - 1] + 1 : 0));
    const found = starts.slice(0, count).map((start, i) => ({
      start,
      end: ends[i],
      place: fullStarts.findIndex((full, place) => full === start - from || fullEnds[place] === ends[i] - from),
    }));
    const isAligned = isPadded && found.every(({ place }, i) => place > (found[i - 1]?.place ?? -1));
    if (!isAligned) return;
    records.count = this.#usual;
    for (let place = 0; place < this.#usual; place++) {
      const cell = found.find((one) => one.place === place);
      starts[place] = cell?.start ?? from;
      ends[place] = cell?.end ?? from;
    }
  }

  check(records: Records): void {
    const { count, line } = records;
    if (count < this.#usual && count > this.#lastUsed) this.#shortLines.add(line);
    if (count <= this.#titles) return;
    let filled = count;
    while (filled > this.#titles && records.isEmpty(filled - 1)) filled--;
    if (filled === this.#titles) return;
    // A last column of words may hold the delimiter.
    const note = this.#titles - 1;
    if (note > this.#lastUsed && note >= this.#usual && /^\p{L}/u.test(records.cell(note))) return;
    const remedy = this.#hasSpaces
      ? "Give each column a title of one word"
      : "With decimal commas, separate the columns by semicolons";
    refuseAt(line, `it has ${filled} values, where ${this.#titles} are expected. ${remedy}.`);
  }

  get warnings(): string[] {
    return [
      ...this.#headerWarning,
      ...this.#shortLines.warnings(
        `there are fewer than the usual ${this.#usual} values, and the last ones were taken to be missing. Keep the delimiter of each empty cell.`,
      ),
    ];
  }
}
