import { slabOf } from "../engine/partition.js";
import type { Axis } from "../mesh/axis.js";
import type { Grid } from "../mesh/grid.js";
import { weightedSum } from "../mesh/quadrature.js";
import type { Face } from "../numerics/indexing.js";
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

/** Over the whole grid, or over a face, from every process's values. */
export function integrate(grid: Grid, c: number, values: Float64Array, face?: Face): number {
  const axes = grid.filter((_, i) => i !== face?.axis);
  const local = weightedSum(
    axes.map((axis) => axis.held(quadratureWeights(axis, c))),
    values,
  );
  const slab = slabOf(grid[grid.length - 1]);
  return slab ? slab.sum(!face || grid[face.axis].holdsEnd(face.side) ? local : 0) : local;
}
