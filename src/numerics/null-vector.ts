import type { Banded } from "./banded.js";

/**
 * The left null vector, with 1 as its last entry, of a banded matrix whose rows add up to zero. Its entries lie within
 * `reach` of the diagonal. By elimination on the transpose, with partial pivoting.
 */
export function leftNullVector({ size, entries }: Banded, reach: number): Float64Array {
  const width = 3 * reach + 1;
  const band = new Float64Array(size * width);
  const at = (row: number, column: number) => row * width + column - row + reach;
  entries((row, column, weight) => {
    band[at(column, row)] += weight;
  });
  const lastOf = (row: number, span: number) => Math.min(size - 1, row + span);
  for (let k = 0; k < size - 1; k++) {
    let pivot = k;
    for (let i = k + 1; i <= lastOf(k, reach); i++)
      if (Math.abs(band[at(i, k)]) > Math.abs(band[at(pivot, k)])) pivot = i;
    for (let j = k; pivot !== k && j <= lastOf(k, 2 * reach); j++)
      [band[at(k, j)], band[at(pivot, j)]] = [band[at(pivot, j)], band[at(k, j)]];
    for (let i = k + 1; i <= lastOf(k, reach); i++) {
      const multiplier = band[at(i, k)] / band[at(k, k)];
      for (let j = k; multiplier !== 0 && j <= lastOf(k, 2 * reach); j++) band[at(i, j)] -= multiplier * band[at(k, j)];
    }
  }
  const vector = new Float64Array(size).fill(1, size - 1);
  for (let k = size - 2; k >= 0; k--)
    for (let j = k + 1; j <= lastOf(k, 2 * reach); j++) vector[k] -= (band[at(k, j)] * vector[j]) / band[at(k, k)];
  return vector;
}
