/** Small linear algebra for deriving weights. */

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export const range = (count: number) => Array.from({ length: count }, (_, i) => i);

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

/** Chebyshev polynomials over [low, high], where they stay well scaled: `(degree, x, derivative)`. */
export function polynomialsOn(low: number, high: number): (degree: number, x: number, derivative?: number) => number {
  const stretch = 2 / (high - low);
  return (degree, x, derivative = 0) => {
    const s = (x - low) * stretch - 1;
    // The recurrence T(k+1) = 2s T(k) - T(k-1), differentiated; T(-1) = T(1) starts it.
    let [older, current] = [Array<number>(derivative + 2).fill(0), Array<number>(derivative + 2).fill(0)];
    [older[0], older[1], current[0]] = [s, 1, 1];
    for (let k = 0; k < degree; k++) {
      for (let m = 0; m <= derivative; m++) older[m] = 2 * s * current[m] + (m && 2 * m * current[m - 1]) - older[m];
      [older, current] = [current, older];
    }
    return current[derivative] * stretch ** derivative;
  };
}

/** Weights on the points 0, 1, … that give their least-squares polynomial, or a derivative of it, at any x. */
export function polynomialFit(points: number, degree: number): (x: number, derivative?: number) => number[] {
  const polynomial = polynomialsOn(0, points - 1);
  const degrees = range(degree + 1);
  const solve = leastNorm(degrees.map((k) => range(points).map((i) => polynomial(k, i))));
  return (x, derivative = 0) => solve(degrees.map((k) => polynomial(k, x, derivative)));
}

/**
 * Rounds weights so that they add up to `total` (0 or 1) exactly, in any order.
 * A leftover of one ulp in a stencil acts as a steady source of size ulp/h², which fine grids would show.
 */
export function withExactSum(weights: readonly number[], total: number): number[] {
  const sizes = weights.map(Math.abs);
  const largest = sizes.indexOf(Math.max(...sizes));
  const coarse = 2 * sizes.reduce((sum, size) => sum + size);
  const rounded = weights.map((weight, i) => (i === largest ? 0 : weight + coarse - coarse));
  rounded[largest] = total - rounded.reduce((sum, weight) => sum + weight);
  return rounded;
}

export function largestMagnitude(values: ArrayLike<number>): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  return largest;
}

export function extent(values: ArrayLike<number>): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return [low, high];
}

/** vector += factor × other. */
export function addMultiple(vector: Float64Array, factor: number, other: ArrayLike<number>): void {
  for (let i = 0; i < vector.length; i++) vector[i] += factor * other[i];
}
