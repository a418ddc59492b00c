import { remember } from "../memo.js";
import { solveDense } from "../numerics/dense.js";
import { dot, range } from "../numerics/vectors.js";
import { extrapolatedClosure } from "./closure.js";
import { denseMatrix, wallLift } from "./operator.js";

/**
 * What lies near a wall acts on the rest of the body through a few moments. For a u + b ∂u/∂n = g and x from the wall,
 * they are its integrals against p₀ = b + a x, p₁, p₂ and so on, where p'' is the polynomial before and p = p' = 0 on the wall.
 * The scheme has its own versions, ψ₀ Q = 0 and ψ_(j+1) Q = ψ_j. Data whose sums against ψ are its true moments keeps
 * the scheme's order, however sharp it is.
 */

const MOMENTS = 4;
/** The points from a wall that the moments are known on. The axis that they come from runs further, clear of its other wall. */
export const MOMENT_POINTS = 40;
const MODEL_POINTS = 64;
/** Under this Biot number of a spacing, p₀ is too nearly the constant to be told from it. */
const NEARLY_INSULATED = 1e-3;

export interface WallMoments {
  /** The polynomials at a distance in spacings. */
  at(distance: number): number[];
  readonly weights: readonly (readonly number[])[];
  /** Whether the first moment is the heat itself. */
  readonly startsWithHeat: boolean;
}

export const wallMoments = remember((c: number, biot: number): WallMoments => {
  const b = biot < NEARLY_INSULATED ? 1 : 1 / (1 + biot);
  const a = 1 - b;
  const operator = {
    c,
    points: MODEL_POINTS,
    rate: 1 / 4,
    closures: [extrapolatedClosure(c, a, b, 1), extrapolatedClosure(c, 1, 0, 1)],
  };
  const matrix = denseMatrix(operator);
  const transposed = matrix.map((_, i) => matrix.map((row) => row[i] * operator.rate));
  const lift = wallLift(operator, 0, 0);
  const free = solveDense(
    transposed,
    range(MODEL_POINTS).map((i) => +(i === MODEL_POINTS - 1)),
  );
  const weights = [free.map((weight) => weight / dot(lift, free))];
  while (weights.length < MOMENTS) {
    const next = solveDense(transposed, weights[weights.length - 1]);
    weights.push(next.map((weight, i) => weight - dot(lift, next) * weights[0][i]));
  }
  const at = (x: number) => {
    let power = 1;
    return weights.map((_, j) => {
      if (j > 0) power *= (x * x) / (2 * j * (2 * j - 1));
      return power * (b + (a * x) / (2 * j + 1));
    });
  };
  return { at, weights, startsWithHeat: a === 0 };
});
