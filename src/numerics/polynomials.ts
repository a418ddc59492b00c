import { leastNorm } from "./least-norm.js";
import { range } from "./vectors.js";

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
