import { slabOf } from "../engine/partition.js";
import { wrap } from "../numerics/indexing.js";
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

/** Lagrange's weights on the points 0, 1, 2 and so on. */
export function lagrangeWeights(position: number, count = INTERPOLATION_POINTS): number[] {
  const weights: number[] = [];
  for (let i = 0; i < count; i++) {
    let weight = 1;
    for (let j = 0; j < count; j++) if (j !== i) weight *= (position - j) / (i - j);
    weights.push(weight);
  }
  return weights;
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

/** The points that give the value at a place, and their weights: eight along each axis. */
export interface Reading {
  /** Along each axis, how far each point is into the array. */
  readonly offsets: readonly (readonly number[])[];
  readonly weights: readonly (readonly number[])[];
}

/** Anywhere in the closed domain. On a join, `stretches` says which side to read. */
export function readingAt(grid: Grid, point: readonly number[], stretches: readonly number[] = []): Reading {
  const [offsets, weights]: number[][][] = [[], []];
  let stride = 1;
  for (const [i, axis] of grid.entries()) {
    const window = interpolationWindow(axis, point[i], stretches[i]);
    offsets.push(window.weights.map((_, k) => stride * wrap(window.first + k, axis.points)));
    weights.push(window.weights);
    stride *= axis.points;
  }
  return { offsets, weights };
}

export function interpolate(
  reading: Reading,
  values: Float64Array,
  axis = reading.offsets.length - 1,
  start = 0,
): number {
  const offsets = reading.offsets[axis];
  const weights = reading.weights[axis];
  // Differences from one sample keep a constant exact, and a large level from swamping small changes.
  const middle = axis > 0 ? interpolate(reading, values, axis - 1, start + offsets[3]) : values[start + offsets[3]];
  let change = 0;
  for (let i = 0; i < INTERPOLATION_POINTS; i++) {
    if (i === 3) continue;
    const sample = axis > 0 ? interpolate(reading, values, axis - 1, start + offsets[i]) : values[start + offsets[i]];
    change += weights[i] * (sample - middle);
  }
  return middle + change;
}

/** `interpolate`, on a grid that may be in slabs. */
export function readFrom(grid: Grid, reading: Reading, values: Float64Array): number {
  const slab = slabOf(grid[grid.length - 1]);
  if (!slab) return interpolate(reading, values);
  const [xs, ys = [0]] = reading.offsets.slice(0, -1);
  const planes = reading.offsets[grid.length - 1].map((offset) => (offset * slab.points) / values.length);
  const near = slab.gather(
    values,
    ys.flatMap((y) => xs.map((x) => x + y)),
    planes,
  );
  const offsets = reading.offsets.map((own, axis) => own.map((_, i) => i * INTERPOLATION_POINTS ** axis));
  return interpolate({ ...reading, offsets }, near);
}
