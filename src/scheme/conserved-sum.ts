import { remember } from "../memo.js";
import { leastNorm } from "../numerics/least-norm.js";
import { range } from "../numerics/vectors.js";
import { extrapolatedClosure } from "./closure.js";
import { denseMatrix } from "./operator.js";

/** Beyond this many points from a wall, the weights are 1 to rounding. They approach it more slowly at extreme c. */
const wallReach = (c: number) => (Math.abs(c) < 0.5 ? 24 : 64);

/** The left null vector of the insulated operator, with mean 1: the one sum that the scheme conserves. */
const halfOfNullVector = remember((c: number, points: number): number[] => {
  const insulated = extrapolatedClosure(c, 0, 1, 1);
  const matrix = denseMatrix({ c, points, rate: 1, closures: [insulated, insulated] });
  // The weights are symmetric, so half of them are unknown. The columns add up to zero, so one is redundant.
  const half = range(points / 2);
  const columns = half
    .slice(1)
    .map((column) => half.map((row) => matrix[row][column] + matrix[points - 1 - row][column]));
  const excess = columns.map((column) => -column.reduce((sum, entry) => sum + entry));
  return leastNorm([half.map(() => 1), ...columns])([0, ...excess]).map((correction) => 1 + correction);
});

/** The weights, at unit spacing, of the sum that the scheme conserves over a run of points. */
export function conservedWeights(points: number, periodic: boolean, c: number): Float64Array {
  const weights = new Float64Array(points).fill(1);
  if (periodic) return weights;
  for (const [i, weight] of halfOfNullVector(c, Math.min(points, 2 * wallReach(c))).entries()) {
    weights[i] = weights[points - 1 - i] = weight;
  }
  return weights;
}

/** The same, scaled to give a mean. */
export const conservedMean = (points: number, periodic: boolean, c: number) =>
  conservedWeights(points, periodic, c).map((weight) => weight * (1 / points));
