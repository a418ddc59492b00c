import { remember } from "../memo.js";
import type { Axis, Grid } from "../mesh/grid.js";
import { weightedSum } from "../mesh/quadrature.js";
import { leastNorm } from "../numerics/least-norm.js";
import { range } from "../numerics/vectors.js";
import { extrapolatedClosure } from "./closure.js";
import { denseMatrix } from "./operator.js";

/** Beyond this many points from a wall, the weights are 1 to rounding. They settle more slowly at extreme c. */
const wallReach = (c: number) => (Math.abs(c) < 0.5 ? 24 : 64);

/** The left null vector of the insulated operator, with mean 1: the one sum that the scheme conserves. */
const conservedWeights = remember((c: number, points: number): number[] => {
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

/** A high-order rule for the unfiltered values along an axis. */
export function quadratureWeights(
  { points, spacing, periodic }: Pick<Axis, "points" | "spacing" | "periodic">,
  c: number,
): Float64Array {
  const weights = new Float64Array(points).fill(spacing);
  if (periodic) return weights;
  for (const [i, weight] of conservedWeights(c, Math.min(points, 2 * wallReach(c))).entries()) {
    weights[i] = weights[points - 1 - i] = weight * spacing;
  }
  return weights;
}

export function integrate(grid: Grid, c: number, values: Float64Array): number {
  return weightedSum(
    grid.map((axis) => quadratureWeights(axis, c)),
    values,
  );
}
