import type { Grid } from "../../mesh/grid.js";
import { pointsBeside, shapeOf } from "../../mesh/grid.js";
import type { Face } from "../../numerics/indexing.js";
import { inwardStride } from "../../numerics/indexing.js";
import type { Closure } from "../../scheme/closure.js";
import type { AxisOperator } from "../../scheme/operator.js";
import { wallLift } from "../../scheme/operator.js";

/** What a wall's datum adds to the rates of change of the two points nearest the wall, line by line. */
export class WallLifts {
  /** For each line, the point nearest the wall. */
  readonly #nearest: Uint32Array;
  readonly #inward: number;
  /** For each line, the lift of that point and of the next. */
  readonly #lifts: Float64Array;

  /** `closures` has one for all lines, or one for each. `factors` multiplies the operator at each point. */
  constructor(grid: Grid, face: Face, operator: AxisOperator, closures: readonly Closure[], factors: Float64Array) {
    const shape = shapeOf(grid);
    const lifts = closures.map((closure) => wallLift(operator, face.side, 0, closure));
    this.#nearest = pointsBeside(grid, face);
    this.#inward = inwardStride(shape, face);
    this.#lifts = new Float64Array(2 * this.#nearest.length).map((_, i) => {
      const [line, depth] = [i >> 1, i % 2];
      return (lifts[line] ?? lifts[0])[depth] * factors[this.#nearest[line] + depth * this.#inward];
    });
  }

  /** Adds the effect of the datum `weight` × `values`. */
  add(rates: Float64Array, weight: number, values: Float64Array): void {
    const [nearest, lifts] = [this.#nearest, this.#lifts];
    for (let line = 0; weight !== 0 && line < nearest.length; line++) {
      const datum = weight * values[line];
      rates[nearest[line]] += lifts[2 * line] * datum;
      rates[nearest[line] + this.#inward] += lifts[2 * line + 1] * datum;
    }
  }
}
