import { CLOSURE_POINTS, LineTerm } from "../engine/constants.js";
import type { LineTables } from "../engine/lines.js";
import { remember } from "../memo.js";
import type { Axis } from "../mesh/axis.js";
import { wrap } from "../numerics/indexing.js";
import { leastNorm } from "../numerics/least-norm.js";
import { polynomialFit, polynomialsOn } from "../numerics/polynomials.js";
import { range } from "../numerics/vectors.js";
import { stretchEnd } from "./stretch-end.js";

/**
 * The slope for a flow. Towards +x it is (3, -28, 126, -420, 105, 252, -42, 4)/420 on the points i - 4 to i + 3, which
 * is of order 7: the nine-point central difference, plus 1/280 of the eighth difference. That part damps what the grid
 * cannot carry, and keeps the scheme stable at any Péclet number.
 */

const CENTRAL = [4 / 5, -1 / 5, 4 / 105, -1 / 280];
const DAMPING = [70, -56, 28, -8, 1].map((weight) => weight / 280);
const GHOST_DEGREE = 6;
export const UPWIND_REACH = CENTRAL.length;

/** For assembly/stretches.ts, at unit spacing: the weights of an outlet's own value, and then those that `Upwind.tables` has. */
export const unitUpwindWeights = remember(() => [
  ...polynomialFit(CLOSURE_POINTS, GHOST_DEGREE)(-0.5),
  ...DAMPING,
  ...CENTRAL,
  ...Array<number>(1 + CLOSURE_POINTS).fill(0),
  ...ghostRows(true).flat(),
  ...ghostRows(false).flat(),
]);

/** Each ghost's weights on the wall's value and on the nearest points: the least that are exact to their degree. */
const ghostRows = remember((isInlet: boolean): number[][] => {
  const polynomial = polynomialsOn(-CENTRAL.length, CLOSURE_POINTS);
  const places = range(CLOSURE_POINTS).map((i) => i + 0.5);
  const degrees = range(GHOST_DEGREE + 1);
  // What comes in is set by the wall. What goes out is not, so an outlet's ghosts leave its value out.
  const solve = leastNorm(degrees.map((k) => [isInlet ? polynomial(k, 0) : 0, ...places.map((x) => polynomial(k, x))]));
  return CENTRAL.map((_, ghost) => solve(degrees.map((k) => polynomial(k, -0.5 - ghost))));
});

/** How a wall's value follows from a u + b ∂u/∂n = g: it is share × g, plus (1 - hold) × its value if it were insulated. */
export interface WallValue {
  readonly hold: number;
  readonly share: number;
}

export class Upwind {
  readonly #axis: Axis;
  /** The weights on the nearest points of an insulated wall's value. */
  readonly #insulated: readonly number[];
  /** What a unit of the wall's value adds to ∂u/∂n. */
  readonly #slope: number;

  constructor(axis: Axis, c: number) {
    this.#axis = axis;
    const { insulated, slope } = axis.periodic ? { insulated: [], slope: 1 } : stretchEnd(c, axis.points);
    this.#insulated = insulated;
    this.#slope = slope / axis.uniformSpacing;
  }

  wallValue(a: number, b: number): WallValue {
    const share = 1 / (a + b * this.#slope);
    return { hold: a * share, share };
  }

  /** For assembly/upwind.ts: the damping, the central weights, the insulated value, an inlet's ghosts and an outlet's. */
  tables(walls: readonly (readonly WallValue[])[]): LineTables {
    const interior = [...DAMPING, ...CENTRAL].map((weight) => weight / this.#axis.uniformSpacing);
    const atWalls = this.#axis.periodic
      ? []
      : [0, ...this.#insulated, ...ghostRows(true).flat(), ...ghostRows(false).flat()];
    return {
      term: LineTerm.upwind,
      weights: [...interior, ...atWalls],
      walls: this.#axis.periodic ? undefined : walls.map((lines) => lines.map(({ hold }) => [hold, 0])),
    };
  }

  /** -velocity × the slope on one line, with zero wall data, as a matrix. */
  entries(
    velocity: Float64Array,
    walls: readonly WallValue[],
    add: (row: number, column: number, weight: number) => void,
  ): void {
    const { points, periodic, uniformSpacing } = this.#axis;
    const addAt = (row: number, column: number, weight: number) => {
      if (periodic || (column >= 0 && column < points)) return add(row, wrap(column, points), weight);
      const side = +(column > 0);
      const isInlet = side ? velocity[points - 1] < 0 : velocity[0] > 0;
      const [onValue, ...onPoints] = ghostRows(isInlet)[side ? column - points : -1 - column];
      for (const [i, own] of onPoints.entries())
        add(row, side ? points - 1 - i : i, weight * (own + onValue * (1 - walls[side].hold) * this.#insulated[i]));
    };
    for (let row = 0; row < points; row++) {
      for (let reach = -CENTRAL.length; reach <= CENTRAL.length; reach++) {
        const central = reach === 0 ? 0 : Math.sign(reach) * CENTRAL[Math.abs(reach) - 1];
        addAt(
          row,
          row + reach,
          -(velocity[row] * central + Math.abs(velocity[row]) * DAMPING[Math.abs(reach)]) / uniformSpacing,
        );
      }
    }
  }
}
