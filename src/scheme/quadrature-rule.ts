import type { Partition } from "../engine/partition.js";
import type { Axis } from "../mesh/axis.js";
import type { Grid } from "../mesh/grid.js";
import { weightedSum } from "../mesh/quadrature.js";
import { conservedWeights } from "./conserved-sum.js";
import { radialWeights } from "./radial.js";

const known = new WeakMap<Axis, { c: number; weights: Float64Array }>();

/** A high-order rule for the unfiltered values along an axis, with its metric. Callers share the array. */
export function quadratureWeights(axis: Axis, c: number): Float64Array {
  const kept = known.get(axis);
  if (kept?.c === c) return kept.weights;
  const weights = new Float64Array(axis.points);
  for (const stretch of axis.stretches) {
    const { first, points, spacing } = stretch;
    weights.set(
      axis.power > 0
        ? radialWeights(stretch, axis.power, c)
        : conservedWeights(points, axis.isRing, c).map((weight) => weight * spacing),
      first,
    );
  }
  known.set(axis, { c, weights });
  return weights;
}

export function integrate(grid: Grid, c: number, values: Float64Array, partition: Partition): number {
  return partition.sum(
    weightedSum(
      grid.map((axis) => quadratureWeights(axis, c)),
      values,
    ),
  );
}
