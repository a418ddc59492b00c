import { remember } from "../memo.js";
import { leastNorm } from "./least-norm.js";
import { range } from "./vectors.js";

/** Legendre series in τ, which runs from -1 to 1. */

/** P₀ to P_(count-1) at τ. */
export function legendreValues(count: number, tau: number): number[] {
  const values = [1, tau];
  for (let k = 1; k + 1 < count; k++) values.push(((2 * k + 1) * tau * values[k] - k * values[k - 1]) / (k + 1));
  return values.slice(0, count);
}

/** Row k holds the coefficients of 1, τ, τ², … in the polynomial of degree k. */
export const legendrePowers = remember((count: number): number[][] => {
  const rows = [0, 1].map((k) => range(count).map((power): number => +(power === k)));
  for (let k = 1; k + 1 < count; k++) {
    rows.push(
      range(count).map((power) => ((2 * k + 1) * (rows[k][power - 1] ?? 0) - k * rows[k - 1][power]) / (k + 1)),
    );
  }
  return rows;
});

/** Chebyshev's points, ends included so that no jump hides beside them, and the matrix from samples to a series. */
export const samplingRule = remember((count: number) => {
  const nodes = range(count).map((i) => Math.sin((Math.PI * (2 * i - count + 1)) / (2 * (count - 1))));
  const values = nodes.map((tau) => legendreValues(count, tau));
  const solve = leastNorm(range(count).map((k) => values.map((row) => row[k])));
  const toSeries = Float64Array.from(range(count).flatMap((k) => solve(range(count).map((j) => +(j === k)))));
  return { nodes, toSeries };
});
