import { listLines } from "../../problem/table-notes.js";

/** More than a message lists. */
const MOST_KEPT = 100;

/** The lines that share a fault. There may be millions, so it keeps the first and counts the rest. */
export class LineList {
  count = 0;
  readonly #spans: [number, number][] = [];

  add(line: number): void {
    if (this.count++ < MOST_KEPT) this.#spans.push([line, line]);
  }

  /** A message about them, if there are any. */
  warnings(text: string): string[] {
    return this.count > 0 ? [`${listLines(this.#spans, this.count)}: ${text}`] : [];
  }
}
