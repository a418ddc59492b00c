import { CLOSURE_POINTS } from "../engine/constants.js";
import type { Grid } from "../mesh/grid.js";
import type { Face } from "../numerics/indexing.js";
import { stridesOf } from "../numerics/indexing.js";
import { polynomialFit } from "../numerics/polynomials.js";
import type { Closure } from "./closure.js";
import { extrapolatedClosure } from "./closure.js";
import { quadratureWeights } from "./conserved-sum.js";
import { stencilWeights } from "./stencil.js";

/** Calls `visit` for each point of a face, with a reader of the line's values counted from that face inwards. */
function forEachLine(
  grid: Grid,
  { axis, side }: Face,
  values: Float64Array,
  visit: (index: number, inward: (depth: number) => number) => void,
): void {
  const { points } = grid[axis];
  const stride = stridesOf(grid.map((one) => one.points))[axis];
  for (let index = 0; index < values.length / points; index++) {
    const start = (index % stride) + Math.floor(index / stride) * stride * points;
    visit(index, (depth) => values[start + stride * ((side ? 8 * points - 1 - depth : 7 * points + depth) % points)]);
  }
}

/**
 * ∂u/∂n at each point of a wall, from raw values. It is the derivative that would put the same heat into the scheme,
 * so the heat balance closes to rounding.
 */
export function wallDerivatives(
  grid: Grid,
  face: Face,
  c: number,
  raw: Float64Array,
  data: Float64Array,
  closureAt: (index: number) => Closure,
): Float64Array {
  const axis = grid[face.axis];
  const [conserved, weights] = [quadratureWeights(axis, c), stencilWeights(c)];
  const worth = [
    conserved[0] * weights[1] + conserved[1] * weights[4],
    conserved[0] * weights[0] + conserved[1] * weights[5],
  ];
  const insulated = extrapolatedClosure(c, 0, 1, axis.wallSpacing(face.side)).ghosts;
  const perUnit = worth[0] * insulated[0].data[0] + worth[1] * insulated[1].data[0];
  const out = new Float64Array(data.length);
  forEachLine(grid, face, raw, (index, inward) => {
    const { ghosts, a } = closureAt(index);
    for (const [g, ghost] of ghosts.entries()) {
      let excess = ghost.data[0] * (data[index] - a * inward(0));
      for (let i = 1; i < CLOSURE_POINTS; i++)
        excess += (ghost.points[i] - insulated[g].points[i]) * (inward(i) - inward(0));
      out[index] += (worth[g] * excess) / perUnit;
    }
  });
  return out;
}

/** The same at the seam of a periodic axis, from filtered values. */
export function seamDerivatives(grid: Grid, face: Face, values: Float64Array): Float64Array {
  const { points, uniformSpacing: spacing } = grid[face.axis];
  const weights = polynomialFit(8, 7)(3.5, 1);
  const out = new Float64Array(values.length / points);
  forEachLine(grid, face, values, (index, inward) => {
    out[index] = -weights.reduce((sum, weight, i) => sum + weight * (inward(i - 4) - inward(0)), 0) / spacing;
  });
  return out;
}
