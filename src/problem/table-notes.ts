import { ProblemError } from "../errors.js";
import { brief } from "../wording.js";
import type { TableGaps, TableNotes } from "./types.js";

/** What the reader of a file had to say. A gap matters only to a run that meets it. */

export const GAP_NUMBERS = 5;
const MOST_LINES = 8;

/** As in "lines 3, 7-9 and 40 more". */
export function listLines(spans: readonly (readonly [number, number])[], count = spans.length): string {
  const listed = spans.slice(0, MOST_LINES).map(([first, last]) => (first < last ? `${first}-${last}` : first));
  const more = count > listed.length ? ` and ${count - listed.length} more` : "";
  return `line${count > 1 || spans[0]?.[0] < spans[0]?.[1] ? "s" : ""} ${listed.join(", ")}${more}`;
}

/** The warnings for the gaps between `from` and `to`. A long one is refused. */
export function describeGaps(gaps: TableGaps, axis: string, from: number, to: number, path: string): string[] {
  const { file, lack, list, longest } = gaps;
  const [absent, missing]: [number, number][][] = [[], []];
  for (let at = 0; at < list.length; at += GAP_NUMBERS) {
    const [start, end, firstLine, lastLine, hasRows] = [0, 1, 2, 3, 4].map((i) => list[at + i]);
    const rounding = 1e-9 * (end - start);
    if (end - rounding <= from || start + rounding >= to) continue;
    const isLong = end - start - rounding > longest;
    if (hasRows && isLong)
      throw new ProblemError(
        path,
        `${file}${listLines([[firstLine, lastLine]])}: ${lack} between ${axis} = ${brief(start, 9)} and ${brief(end, 9)}, which is too long a gap to bridge. Fill it in or keep the run clear of it, or add longestGap = ${brief(end - start, 12)} beside file.`,
      );
    if (hasRows || isLong) (hasRows ? missing : absent).push([firstLine, lastLine]);
  }
  return [
    missing.length &&
      `${file}${listLines(missing)}: ${lack}, so the values on each side were joined. Fill in or delete such a row; if a code is a real reading, add missing = [] beside file.`,
    absent.length &&
      `${file}${listLines(absent)}: rows are absent between them for far longer than the usual interval, so the values on each side were joined. Fill them in, or add longestGap beside file.`,
  ].filter((message) => message !== 0);
}

/** By the key of each table that has notes. */
export type NotesByKey = ReadonlyMap<string, TableNotes>;

/** The warnings for a run over this span. It is refused if it meets a long gap. */
export const noteWarnings = (notes: NotesByKey, from: number, to: number) =>
  [...notes].flatMap(([path, { warnings = [], gaps }]) =>
    [...warnings, ...(gaps ? describeGaps(gaps, "t", from, to, path) : [])].map((message) => `${path}: ${message}`),
  );
