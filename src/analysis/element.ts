import type Fraction from "fraction.js";
import { ONE, ratio, ZERO } from "../numerics/exact/fractions.js";
import type { Vector } from "../numerics/exact/matrices.js";
import { combination, inner } from "../numerics/exact/matrices.js";

/** The linear element on a cell from -1/2 to 1/2, with its nodes at -1/4 and 1/4. */

const NODES = [ratio(-1, 4), ratio(1, 4)];
export const SLOPE: Vector = NODES.map((node, i) => ONE.div(node.sub(NODES[1 - i])));
const valueAt = (x: Fraction): Vector => SLOPE.map((slope, i) => slope.mul(x.sub(NODES[1 - i])));
const LEFT_VALUE = valueAt(ratio(-1, 2));
const RIGHT_VALUE = valueAt(ratio(1, 2));

/** ∫ φ_i φ_j over a cell, which is h/12 [[7, -1], [-1, 7]]. */
export function massMatrix(): Fraction[][] {
  // Simpson's rule is exact for the product of two lines.
  const samples = [LEFT_VALUE, valueAt(ZERO), RIGHT_VALUE];
  const rule = [ratio(1, 6), ratio(4, 6), ratio(1, 6)];
  return NODES.map((_, i) =>
    NODES.map((_, j) =>
      inner(
        rule,
        samples.map((at) => at[i].mul(at[j])),
      ),
    ),
  );
}

/** A functional of one cell's two values, as weights on a row of cells. It is zero if the row has no such cell. */
export function onCell(cell: number, cells: number, functional: Vector): Vector {
  return Array.from({ length: 2 * cells }, (_, k) => (k >> 1 === cell ? functional[k % 2] : ZERO));
}

/** What the weak form reads at the face before this cell, each as weights on a row of cells. */
export function tracesBefore(cell: number, cells: number) {
  const [minus, plus] = [onCell(cell - 1, cells, RIGHT_VALUE), onCell(cell, cells, LEFT_VALUE)];
  const [slopeMinus, slopePlus] = [onCell(cell - 1, cells, SLOPE), onCell(cell, cells, SLOPE)];
  return {
    minus,
    plus,
    slopeMinus,
    slopePlus,
    jump: combination([1, plus], [-1, minus]),
    slopeJump: combination([1, slopePlus], [-1, slopeMinus]),
    flux: (weight: Fraction) => combination([weight, slopeMinus], [ONE.sub(weight), slopePlus]),
  };
}

/** A bilinear form, as a sum of weight × (a functional of the test function) × (a functional of the solution). */
export type Form = readonly (readonly [weight: Fraction, test: Vector, trial: Vector])[];

export function matrixOf(form: Form): Fraction[][] {
  return form[0][1].map((_, i) =>
    combination(...form.map(([weight, test, trial]) => [weight.mul(test[i]), trial] as const)),
  );
}
