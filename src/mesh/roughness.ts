import { stridesOf } from "../numerics/indexing.js";
import type { Stretch } from "./axis.js";
import type { Grid, LineVisitor } from "./grid.js";
import { onWholeLines, shapeOf } from "./grid.js";

/** The largest eighth difference, of values `s` apart, that starts at `from`, `from + step` and so on below `to`. */
function largestDifference(values: Float64Array, s: number, from: number, to: number, step: number): number {
  let largest = 0;
  for (let i = from; i < to; i += step) {
    const difference = Math.abs(
      values[i] +
        values[i + 8 * s] -
        8 * (values[i + s] + values[i + 7 * s]) +
        28 * (values[i + 2 * s] + values[i + 6 * s]) -
        56 * (values[i + 3 * s] + values[i + 5 * s]) +
        70 * values[i + 4 * s],
    );
    if (difference > largest) largest = difference;
  }
  return largest;
}

/** Of the windows that start at one place along an axis, on every line. */
function roughnessAt(values: Float64Array, shape: readonly number[], axis: number, first: number): number {
  const [points, stride] = [shape[axis], stridesOf(shape)[axis]];
  if (stride === 1) return largestDifference(values, 1, first, values.length, points) / 256;
  let largest = 0;
  for (let from = first * stride; from < values.length; from += points * stride)
    largest = Math.max(largest, largestDifference(values, stride, from, from + stride, 1));
  return largest / 256;
}

/** Some points in a row along an axis. */
type Run = Pick<Stretch, "first" | "points">;

/** Of every other window in a run, which is enough. */
function roughnessInside(values: Float64Array, shape: readonly number[], axis: number, { first, points }: Run): number {
  const stride = stridesOf(shape)[axis];
  let largest = 0;
  for (let block = first * stride; block < values.length; block += shape[axis] * stride) {
    const end = block + (points - 9) * stride;
    if (stride === 1) largest = Math.max(largest, largestDifference(values, 1, block + 2, end, 2));
    else
      for (let from = block + 2 * stride; from < end; from += 2 * stride)
        largest = Math.max(largest, largestDifference(values, stride, from, from + stride, 1));
  }
  return largest / 256;
}

/**
 * The largest eighth difference in a run, over 256. It is the amplitude of a sawtooth, about 0.14 of a jump, and falls as
 * the eighth power of the spacing on data that the grid resolves. `endWeight` favours the run's ends. It passes over NaN.
 */
export function roughnessOfRun(
  values: Float64Array,
  shape: readonly number[],
  axis: number,
  run: Run,
  endWeight = 1,
): number {
  if (run.points < 9 || shape[axis] === 1) return 0;
  const ends = Math.max(
    roughnessAt(values, shape, axis, run.first),
    roughnessAt(values, shape, axis, run.first + run.points - 9),
  );
  return Math.max(endWeight * ends, roughnessInside(values, shape, axis, run));
}

/** The most that a measure finds on the lines of an axis that fall to this process. */
export function largestAlong(
  grid: Grid,
  axis: number,
  values: Float64Array,
  measure: (lines: Float64Array, shape: readonly number[], along: number) => number,
  shape = shapeOf(grid),
): number {
  let largest = 0;
  const visit: LineVisitor = ([lines], own, along) => {
    largest = Math.max(largest, measure(lines, own, along));
  };
  onWholeLines(grid, axis, [values], visit, { shape });
  return largest;
}

/** `roughnessOfRun`, in any stretch of any axis. Values on a face have a `shape` of their own. */
export function roughness(values: Float64Array, grid: Grid, endWeight = 1, shape = shapeOf(grid)): number {
  const onAxes = grid.map(({ stretches, isRing }, axis) =>
    largestAlong(
      grid,
      axis,
      values,
      (...lines) => Math.max(...stretches.map((run) => roughnessOfRun(...lines, run, isRing ? 1 : endWeight))),
      shape,
    ),
  );
  return Math.max(...onAxes);
}

/** The same, of only the first two and the last two windows of a run. */
export function roughnessAtEnds(
  values: Float64Array,
  shape: readonly number[],
  axis: number,
  { first, points }: Run = { first: 0, points: shape[axis] },
): number {
  const starts = points > 9 ? [0, 1, points - 10, points - 9] : [];
  return Math.max(0, ...starts.map((start) => roughnessAt(values, shape, axis, first + start)));
}
