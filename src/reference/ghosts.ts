import Fraction from "fraction.js";
import { exactly, toNumber, ZERO } from "../numerics/exact/fractions.js";
import { inner, solveExactly } from "../numerics/exact/matrices.js";

/** The extrapolated closure, in exact fractions and raw monomials. */

const POINTS = 10;
const DEGREES = [0, 1, 2, 3, 4, 5, 6, 7];

/**
 * For a u + b ∂u/∂n = g, the weights of (g, nearest point, next point, …) in the near ghost and in the far one.
 * They minimise the points' sum of squares, by Lagrange multipliers.
 */
export function extrapolationWeights(c: number, a: number, b: number, spacing: number): number[][] {
  const kappa = exactly(c).div(exactly(c).neg().add(2).mul(32));
  const discrete = (degree: number, i: number) => {
    const x = new Fraction(2 * i + 1, 2);
    if (degree < 5) return x.pow(degree);
    const falling = degree * (degree - 1) * (degree - 2) * (degree - 3) * (degree - 4);
    return x.pow(degree).add(x.pow(degree - 5).mul(kappa.mul(i % 2 ? falling : -falling)));
  };
  const samples = DEGREES.map((degree) => Array.from({ length: POINTS }, (_, i) => discrete(degree, i)));
  const data = DEGREES.map((degree) => [exactly(a), exactly(-b / spacing)][degree] ?? ZERO);
  const matrix = [...samples.map((row, k) => [...samples.map((other) => inner(row, other)), data[k]]), [...data, ZERO]];
  return [-1, -2].map((ghost) => {
    const multipliers = solveExactly(matrix, [...DEGREES.map((degree) => discrete(degree, ghost)), ZERO]) as Fraction[];
    const ofData = multipliers.pop() as Fraction;
    const ofPoints = samples[0].map((_, i) =>
      inner(
        multipliers,
        samples.map((row) => row[i]),
      ),
    );
    return [ofData, ...ofPoints].map(toNumber);
  });
}
