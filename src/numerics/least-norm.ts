import { dot } from "./vectors.js";

/**
 * For independent rows, returns a solver for the weights of least norm with `rows[k] · weights = targets[k]`.
 * Fits, filters and closures are all this: "exact for these functions, and otherwise as small as can be".
 */
export function leastNorm(rows: readonly (readonly number[])[]): (targets: readonly number[]) => number[] {
  const units: number[][] = [];
  const triangle = rows.map((given, k) => {
    const row = [...given];
    const overlaps = Array<number>(k + 1).fill(0);
    // Gram-Schmidt loses orthogonality in one pass, and regains it in the second.
    for (let pass = 0; pass < 2 * k; pass++) {
      const unit = units[pass % k];
      const overlap = dot(row, unit);
      for (let i = 0; i < row.length; i++) row[i] -= overlap * unit[i];
      overlaps[pass % k] += overlap;
    }
    overlaps[k] = Math.sqrt(dot(row, row));
    units.push(row.map((entry) => entry / overlaps[k]));
    return overlaps;
  });
  return (targets) => {
    const amounts: number[] = [];
    const weights = Array<number>(rows[0].length).fill(0);
    triangle.forEach((overlaps, k) => {
      amounts.push((targets[k] - dot(amounts, overlaps)) / overlaps[k]);
      for (let i = 0; i < weights.length; i++) weights[i] += amounts[k] * units[k][i];
    });
    return weights;
  };
}
