import { wrap } from "../numerics/indexing.js";
import { range } from "../numerics/vectors.js";
import type { Axis } from "./axis.js";
import type { Grid } from "./grid.js";

export const INTERPOLATION_POINTS = 8;

/** The first of the points that interpolate at a position, which is counted in spacings from the first point. */
export function windowStart({ stretches, isRing }: Axis, position: number, stretch?: number): number {
  const centred = Math.floor(position) - (INTERPOLATION_POINTS / 2 - 1);
  if (isRing) return centred;
  // Lagrange's weights need even points, so a window stays inside one stretch.
  const { first, points } =
    stretches[stretch ?? -1] ?? stretches.findLast((one) => position > one.first - 0.5) ?? stretches[0];
  return Math.max(first, Math.min(first + points - INTERPOLATION_POINTS, centred));
}

/** Lagrange's weights on the points 0 to 7. */
export function lagrangeWeights(position: number): number[] {
  return range(INTERPOLATION_POINTS).map((i) => {
    let weight = 1;
    for (let j = 0; j < INTERPOLATION_POINTS; j++) if (j !== i) weight *= (position - j) / (i - j);
    return weight;
  });
}

export function interpolationWindow(
  axis: Axis,
  coordinate: number,
  stretch?: number,
): { first: number; weights: number[] } {
  const position = axis.positionOf(coordinate, stretch);
  const first = windowStart(axis, position, stretch);
  return { first, weights: lagrangeWeights(position - first) };
}

/** The value anywhere in the closed domain, by eight points along each axis. On a join, `stretches` says which side to read. */
export function interpolate(
  grid: Grid,
  values: Float64Array,
  point: readonly number[],
  stretches: readonly number[] = [],
): number {
  const windows = grid.map((axis, i) => interpolationWindow(axis, point[i], stretches[i]));
  const along = (axis: number, offset: number): number => {
    if (axis < 0) return values[offset];
    const { first, weights } = windows[axis];
    const { points } = grid[axis];
    const samples = weights.map((_, i) => along(axis - 1, offset * points + wrap(first + i, points)));
    // Differences from one sample keep a constant exact, and a large level from swamping small changes.
    return samples[3] + samples.reduce((sum, sample, i) => sum + weights[i] * (sample - samples[3]), 0);
  };
  return along(grid.length - 1, 0);
}
