import { stridesOf } from "../numerics/indexing.js";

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

/** Of every other window along an axis, which is enough. */
function roughnessInside(values: Float64Array, points: number, stride: number): number {
  let largest = 0;
  for (let block = 0; block < values.length; block += points * stride) {
    const end = block + (points - 9) * stride;
    if (stride === 1) largest = Math.max(largest, largestDifference(values, 1, block + 2, end, 2));
    else
      for (let from = block + 2 * stride; from < end; from += 2 * stride)
        largest = Math.max(largest, largestDifference(values, stride, from, from + stride, 1));
  }
  return largest / 256;
}

/**
 * The largest eighth difference along any axis, over 256. It is the amplitude of a sawtooth, about 0.14 of a jump,
 * and falls as the eighth power of the spacing on data that the grid resolves. `endWeights` favours the ends of an axis.
 */
export function roughness(
  values: Float64Array,
  shape: readonly number[],
  endWeights: readonly number[] = [],
  onlyAlong?: number,
): number {
  return shape.reduce((largest, points, axis) => {
    if (points < 9 || (onlyAlong ?? axis) !== axis) return largest;
    const ends = [0, points - 9].map((first) => (endWeights[axis] ?? 1) * roughnessAt(values, shape, axis, first));
    return Math.max(largest, ...ends, roughnessInside(values, points, stridesOf(shape)[axis]));
  }, 0);
}

/** The same, of only the first two and the last two windows along one axis. */
export function roughnessAtEnds(values: Float64Array, shape: readonly number[], axis: number): number {
  const points = shape[axis];
  const firsts = points > 9 ? [0, 1, points - 10, points - 9] : [];
  return Math.max(0, ...firsts.map((first) => roughnessAt(values, shape, axis, first)));
}
