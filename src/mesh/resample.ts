import type { Lattice } from "../formula/compile.js";
import { wrap } from "../numerics/indexing.js";
import type { Grid } from "./grid.js";
import { interpolationWindow } from "./interpolation.js";

/** Interpolates values onto a lattice in the same domain, one axis at a time. */
export function resample(grid: Grid, values: Float64Array, lattice: Lattice): Float64Array {
  let stride = 1;
  return grid.reduce((from, axis, a) => {
    const targets = lattice[a];
    const lines = from.length / (stride * axis.points);
    const to = new Float64Array(lines * targets.length * stride);
    for (let j = 0; j < targets.length; j++) {
      const { first, weights } = interpolationWindow(axis, targets[j]);
      for (const [k, weight] of weights.entries()) {
        const source = wrap(first + k, axis.points);
        for (let line = 0; line < lines; line++) {
          const [read, write] = [(line * axis.points + source) * stride, (line * targets.length + j) * stride];
          for (let i = 0; i < stride; i++) to[write + i] += weight * from[read + i];
        }
      }
    }
    stride *= targets.length;
    return to;
  }, values);
}
