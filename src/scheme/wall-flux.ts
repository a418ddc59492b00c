import { CLOSURE_POINTS } from "../engine/constants.js";
import { slabOf } from "../engine/partition.js";
import type { Grid } from "../mesh/grid.js";
import { pointsBeside, shapeOf } from "../mesh/grid.js";
import type { Face } from "../numerics/indexing.js";
import { inwardStride, pointsOnFace, wrap } from "../numerics/indexing.js";
import { polynomialFit } from "../numerics/polynomials.js";
import { range } from "../numerics/vectors.js";
import type { Closure } from "./closure.js";
import { extrapolatedClosure } from "./closure.js";
import { conservedWeights } from "./conserved-sum.js";
import { stencilWeights } from "./stencil.js";

/** The conserved weights by a wall are the same on any axis with more points than this. */
const LONG_AXIS = 128;

/** Weights that give ∂u/∂n at a wall from its datum g and the nearest points v, as datum × (g - a v₀) + Σ points_i (v_i - v₀). */
export interface FluxRule {
  readonly a: number;
  readonly datum: number;
  readonly points: readonly number[];
}

/** The derivative that would put the same heat into the scheme as the closure does, so that heat balances to rounding. */
export function fluxRule(points: number, spacing: number, c: number): (closure: Closure) => FluxRule {
  const [conserved, weights] = [conservedWeights(Math.min(points, LONG_AXIS), false, c), stencilWeights(c)];
  const worth = [
    conserved[0] * weights[1] + conserved[1] * weights[4],
    conserved[0] * weights[0] + conserved[1] * weights[5],
  ];
  const insulated = extrapolatedClosure(c, 0, 1, spacing).ghosts;
  const perUnit = worth[0] * insulated[0].data[0] + worth[1] * insulated[1].data[0];
  const blend = (of: (ghost: number) => number) => (worth[0] * of(0) + worth[1] * of(1)) / perUnit;
  return ({ ghosts, a }) => ({
    a,
    datum: blend((g) => ghosts[g].data[0]),
    points: range(CLOSURE_POINTS).map((i) => blend((g) => ghosts[g].points[i] - insulated[g].points[i])),
  });
}

/** ∂u/∂n at each point of a wall, from raw values. `closures` has one for all lines, or one for each. */
export function wallDerivatives(
  grid: Grid,
  face: Face,
  c: number,
  raw: Float64Array,
  data: Float64Array,
  closures: readonly Closure[],
): Float64Array {
  const rules = closures.map(fluxRule(grid[face.axis].points, grid[face.axis].uniformSpacing, c));
  const [nearest, inward] = [pointsBeside(grid, face), inwardStride(shapeOf(grid), face)];
  const out = new Float64Array(data.length);
  for (let line = 0; line < nearest.length; line++) {
    const { a, datum, points } = rules[line] ?? rules[0];
    const own = raw[nearest[line]];
    out[line] = datum * (data[line] - a * own);
    for (let i = 1; i < CLOSURE_POINTS; i++) out[line] += points[i] * (raw[nearest[line] + i * inward] - own);
  }
  return out;
}

/** The same at the seam of a periodic axis, from filtered values. */
export function seamDerivatives(grid: Grid, face: Face, values: Float64Array): Float64Array {
  const { uniformSpacing } = grid[face.axis];
  const slab = slabOf(grid[face.axis]);
  // The four planes at each end make a short ring with the same seam.
  const shape = slab ? shapeOf(grid).with(face.axis, 8) : shapeOf(grid);
  const ring = slab
    ? slab.gather(
        values,
        range(values.length / slab.points),
        [0, 1, 2, 3, -4, -3, -2, -1].map((plane) => wrap(plane, slab.allPoints)),
      )
    : values;
  const [weights, inward] = [polynomialFit(8, 7)(3.5, 1), inwardStride(shape, face)];
  return Float64Array.from(
    pointsOnFace(shape, face),
    (nearest) =>
      -weights.reduce(
        (sum, weight, i) => sum + weight * (ring[nearest + inward * wrap(i - 4, shape[face.axis])] - ring[nearest]),
        0,
      ) / uniformSpacing,
  );
}
