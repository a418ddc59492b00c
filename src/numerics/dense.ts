import { dot } from "./vectors.js";

/** Solves a small square system by Gauss's elimination with partial pivoting. A singular one gives values that are not finite. */
export function solveDense(matrix: readonly (readonly number[])[], right: readonly number[]): number[] {
  const size = right.length;
  const rows = matrix.map((row, i) => [...row, right[i]]);
  for (let k = 0; k < size; k++) {
    for (let i = k + 1; i < size; i++)
      if (Math.abs(rows[i][k]) > Math.abs(rows[k][k])) [rows[k], rows[i]] = [rows[i], rows[k]];
    for (let i = k + 1; i < size; i++) {
      const multiplier = rows[i][k] / rows[k][k];
      if (multiplier !== 0) for (let j = k; j <= size; j++) rows[i][j] -= multiplier * rows[k][j];
    }
  }
  const x = Array<number>(size).fill(0);
  for (let k = size - 1; k >= 0; k--) x[k] = (rows[k][size] - dot(x, rows[k])) / rows[k][k];
  return x;
}
