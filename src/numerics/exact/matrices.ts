import type Fraction from "fraction.js";
import { isZero, ONE, sum, ZERO } from "./fractions.js";

export type Vector = readonly Fraction[];
export type Matrix = readonly Vector[];

export const inner = (a: Vector, b: Vector) => sum(a.map((entry, i) => entry.mul(b[i])));
export const transpose = (matrix: Matrix) => matrix[0].map((_, j) => matrix.map((row) => row[j]));
export const product = (a: Matrix, b: Matrix) => {
  const columns = transpose(b);
  return a.map((row) => columns.map((column) => inner(row, column)));
};
export const identity = (size: number) =>
  Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => (i === j ? ONE : ZERO)));
export const symmetricPart = (matrix: Matrix) =>
  matrix.map((row, i) => row.map((entry, j) => entry.add(matrix[j][i]).div(2)));

/** Σ weight × vector. */
export function combination(...terms: readonly (readonly [weight: Fraction | number, vector: Vector])[]): Fraction[] {
  return terms[0][1].map((_, i) => sum(terms.map(([weight, vector]) => vector[i].mul(weight))));
}

/** Solves a system with independent columns, which may have more rows than unknowns. Undefined if they disagree. */
export function solveExactly(matrix: Matrix, right: Vector): Fraction[] | undefined {
  const unknowns = matrix[0].length;
  let rows = matrix.map((row, i) => [...row, right[i]]);
  for (let column = 0; column < unknowns; column++) {
    const pivot = rows.findIndex((row, i) => i >= column && !isZero(row[column]));
    const unit = rows[pivot].map((entry) => entry.div(rows[pivot][column]));
    rows[pivot] = rows[column];
    rows = rows.map((row, i) => (i === column ? unit : combination([1, row], [row[column].neg(), unit])));
  }
  const values = rows.map((row) => row[unknowns]);
  return values.slice(unknowns).every(isZero) ? values.slice(0, unknowns) : undefined;
}

/** By cofactors; the matrices here have at most four rows. */
export function determinant([first, ...rest]: Matrix): Fraction {
  if (!first) return ONE;
  return sum(
    first.map((entry, j) => entry.mul(j % 2 ? -1 : 1).mul(determinant(rest.map((row) => row.toSpliced(j, 1))))),
  );
}
