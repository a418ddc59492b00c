import { LineTerm } from "../engine/constants.js";
import type { LineTables } from "../engine/lines.js";
import { remember } from "../memo.js";
import type { Axis } from "../mesh/axis.js";
import type { Banded } from "../numerics/banded.js";
import { wrap } from "../numerics/indexing.js";
import { leastNorm } from "../numerics/least-norm.js";
import { polynomialsOn } from "../numerics/polynomials.js";
import { range } from "../numerics/vectors.js";

/** Five cells. */
export const SAWTOOTH_WINDOW = 10;

/**
 * Interpolates ten points by a polynomial of degree 7 plus (-1)^i (α + βx).
 * Returns the weights that give the polynomial alone, or its derivative, at one of the points.
 */
export const smoothPart = remember(() => {
  const places = range(SAWTOOTH_WINDOW);
  const polynomial = polynomialsOn(0, SAWTOOTH_WINDOW - 1);
  const smooth = range(8).map((k) => places.map((i) => polynomial(k, i)));
  const jagged = smooth.slice(0, 2).map((row) => row.map((value, i) => (i % 2 ? value : -value)));
  const solve = leastNorm([...smooth, ...jagged]);
  return (place: number, derivative = 0) => solve([...smooth.map((_, k) => polynomial(k, place, derivative)), 0, 0]);
});

/** The seven-point first derivative, on the differences across one, two and three unit spacings. */
export const CENTRAL_SLOPE = [3 / 4, -3 / 20, 1 / 60];

/** The first derivative at the three points by a low wall, where the central one does not fit. */
const wallSlopes = remember(() => range(3).map((place) => smoothPart()(place, 1)));

function slopeWeights({ uniformSpacing, periodic }: Axis) {
  const scaled = (weights: readonly number[]) => weights.map((weight) => weight / uniformSpacing);
  return { central: scaled(CENTRAL_SLOPE), atWall: periodic ? undefined : wallSlopes().map(scaled) };
}

export function slopeTables(axis: Axis): LineTables {
  const { central, atWall } = slopeWeights(axis);
  return { term: LineTerm.slope, weights: central, walls: atWall && [[atWall.flat()], [atWall.flat()]] };
}

/** The same derivative, as a matrix. If it is `mirrored`, the points have their mirror image beyond the low end. */
export function slopeForm(axis: Axis, mirrored = false): Banded {
  const { points } = axis;
  const { central, atWall = [] } = slopeWeights(axis);
  return {
    size: points,
    entries(add) {
      for (let row = mirrored ? 0 : atWall.length; row < points - atWall.length; row++) {
        for (const [k, weight] of central.entries()) {
          add(row, wrap(row + k + 1, points), weight);
          add(row, mirrored && row <= k ? k - row : wrap(row - k - 1, points), -weight);
        }
      }
      for (const [row, weights] of atWall.entries()) {
        for (const [column, weight] of weights.entries()) {
          if (!mirrored) add(row, column, weight);
          add(points - 1 - row, points - 1 - column, -weight);
        }
      }
    },
  };
}

/** For assembly/stretches.ts, at unit spacing. */
export const unitSlopeWeights = () => [...CENTRAL_SLOPE, ...wallSlopes().flat()];
