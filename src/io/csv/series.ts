import { GAP_NUMBERS } from "../../problem/table-notes.js";
import { quote } from "../../wording.js";
import { LineList } from "./line-list.js";
import { refuseAt } from "./refuse.js";
import { resized } from "./rows.js";

/** Rows along one axis: puts them in rising order, takes out those with no reading, and finds the gaps. */

export interface Series {
  readonly knots: Float64Array;
  readonly values: Float64Array;
  /** As `TableNotes` has them. */
  readonly gaps: Float64Array;
  /** The longest gap that counts as short. */
  readonly shortGap: number;
  /** The lines with no reading before the first one and after the last. */
  readonly lostEnds: [first: number, last: number][];
  readonly warnings: string[];
}

/** Five readings in a row may be missing, with room for a clock that wavers. */
const SHORT_GAP_INTERVALS = 6.5;
/** So many intervals, spread over the file, tell the usual one. */
const SAMPLED_INTERVALS = 1001;

/** The median interval, and whether nearly all are like it. */
function usualInterval(knots: Float64Array): [interval: number, isRegular: boolean] {
  const count = Math.min(SAMPLED_INTERVALS, knots.length - 1);
  const intervals = Float64Array.from({ length: count }, (_, i) => {
    const at = Math.floor((i * (knots.length - 1)) / count);
    return knots[at + 1] - knots[at];
  }).sort();
  const median = intervals[(count - 1) >> 1];
  return [
    median,
    count >= 4 && intervals.filter((one) => Math.abs(one - median) < 0.1 * median).length >= 0.75 * count,
  ];
}

/** Works in place. A step back is a clock reset or a stray row, and is refused. */
export function toSeries(
  coordinates: Float64Array,
  values: Float64Array,
  lines: Uint32Array,
  textOnLine: (line: number) => string,
  orderAdvice: string,
): Series {
  const rows = values.length;
  const isFalling = coordinates[rows - 1] < coordinates[0] && coordinates[1] <= coordinates[0];
  if (isFalling) for (const list of [coordinates, values, lines]) list.reverse();
  const rowInterval = (coordinates[rows - 1] - coordinates[0]) / (rows - 1);
  const span = (a: number, b: number): [number, number] => [Math.min(a, b), Math.max(a, b)];
  const lostEnds: Series["lostEnds"] = [];
  const repeats = new LineList();
  let gaps = new Float64Array(GAP_NUMBERS);
  let [gapsEnd, kept, firstMissing, lastMissing] = [0, 0, 0, 0];
  const addGap = (...gap: number[]) => {
    if (gapsEnd === gaps.length) gaps = resized(gaps, 2 * gapsEnd);
    gaps.set(gap, gapsEnd);
    gapsEnd += GAP_NUMBERS;
  };
  for (let row = 0; row < rows; row++) {
    const [at, line] = [coordinates[row], lines[row]];
    if (Number.isNaN(values[row])) {
      firstMissing ||= line;
      lastMissing = line;
      continue;
    }
    if (kept > 0 && at <= coordinates[kept - 1]) {
      const isSame = at === coordinates[kept - 1];
      if (isSame && values[row] === values[kept - 1]) {
        repeats.add(line);
        continue;
      }
      const [earlier, later] = span(lines[kept - 1], line);
      refuseAt(
        later,
        `${quote(textOnLine(later))} ${isSame ? "repeats" : "is out of order after"} line ${earlier}. ${orderAdvice}.`,
      );
    }
    if (firstMissing > 0 && kept === 0) lostEnds.push(span(firstMissing, lastMissing));
    else if (firstMissing > 0) addGap(coordinates[kept - 1], at, ...span(firstMissing, lastMissing), 1);
    firstMissing = 0;
    coordinates[kept] = at;
    values[kept] = values[row];
    lines[kept++] = line;
  }
  if (firstMissing > 0) lostEnds.push(span(firstMissing, lastMissing));
  const knots = coordinates.subarray(0, kept);
  const [interval, isRegular] = kept > 2 ? usualInterval(knots) : [rowInterval, false];
  const shortGap = SHORT_GAP_INTERVALS * interval;
  // A logger that was off leaves no rows at all. In a list of set points, a long step is meant.
  const missingEnd = gapsEnd;
  for (let i = 1, gap = 0; isRegular && i < kept - 1; i++) {
    if (knots[i] - knots[i - 1] <= shortGap || knots[i + 1] - knots[i] > 2 * interval || values[i] === values[i - 1])
      continue;
    while (gap < missingEnd && gaps[gap] < knots[i - 1]) gap += GAP_NUMBERS;
    if (gap === missingEnd || gaps[gap] > knots[i - 1])
      addGap(knots[i - 1], knots[i], ...span(lines[i - 1], lines[i]), 0);
  }
  return {
    knots,
    values: values.subarray(0, kept),
    gaps: gaps.slice(0, gapsEnd),
    shortGap,
    lostEnds,
    warnings: repeats.warnings("left out, as the same row comes just before. Delete such a line."),
  };
}
