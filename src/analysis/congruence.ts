import type Fraction from "fraction.js";
import { ProblemError } from "../errors.js";
import { isZero, signOf } from "../numerics/exact/fractions.js";
import type { Vector } from "../numerics/exact/matrices.js";
import { combination, identity, inner } from "../numerics/exact/matrices.js";
import { type Rational, rationalMatrix } from "./blocks.js";

export interface Inertia {
  readonly negative: number;
  readonly zero: number;
  readonly positive: number;
}

export interface Congruence {
  /** Invertible, with S M Sᵀ diagonal. Row i is a vector on which the form has the value diagonal[i]. */
  readonly S: Vector[];
  readonly diagonal: Fraction[];
  readonly inertia: Inertia;
}

/** Without division the entries triple in length with each row. */
const MOST_ROWS = 8;

/** Diagonalises a symmetric matrix by Sylvester's law. It eliminates without dividing, as the paper does. */
export function congruence(matrix: readonly (readonly Rational[])[]): Congruence {
  if (matrix?.length > MOST_ROWS) throw new ProblemError("matrix", `has more than ${MOST_ROWS} rows.`);
  const M = rationalMatrix(matrix, "matrix");
  if (M.some((row, i) => row.some((entry, j) => !entry.equals(M[j][i]))))
    throw new ProblemError("matrix", "is not symmetric.");
  const S: Vector[] = identity(M.length);
  const form = (i: number, j: number) =>
    inner(
      S[i],
      M.map((row) => inner(row, S[j])),
    );
  for (let k = 0; k < M.length; k++) {
    const partner = S.findIndex((_, j) => j > k && !isZero(form(k, j)));
    if (partner < 0) continue;
    if (isZero(form(k, k))) {
      // Adding the partner, or else subtracting it, makes the pivot non-zero.
      const cancels = isZero(form(k, partner).mul(2).add(form(partner, partner)));
      S[k] = combination([1, S[k]], [cancels ? -1 : 1, S[partner]]);
    }
    const pivot = form(k, k);
    for (let j = k + 1; j < M.length; j++) S[j] = combination([pivot, S[j]], [form(k, j).neg(), S[k]]);
  }
  const diagonal = S.map((_, k) => form(k, k));
  const count = (sign: number) => diagonal.filter((entry) => signOf(entry) === sign).length;
  return { S, diagonal, inertia: { negative: count(-1), zero: count(0), positive: count(1) } };
}
