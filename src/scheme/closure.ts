import { CLOSURE_POINTS } from "../engine/constants.js";
import { remember } from "../memo.js";
import { withExactSum } from "../numerics/exact-sum.js";
import { leastNorm } from "../numerics/least-norm.js";
import { polynomialsOn } from "../numerics/polynomials.js";
import { dot, range } from "../numerics/vectors.js";
import { sawtoothStrength } from "./stencil.js";

const EXACT_DEGREE = 7;

/** A value beyond the wall: a weighted sum of the nearest points and of the wall's data. */
export interface Ghost {
  readonly points: readonly number[];
  readonly data: readonly number[];
}

/** How a run of points ends, as the two ghosts that the stencil reads beyond it. A high end mirrors a low one. */
export interface Closure {
  /** Half a spacing outside, and one and a half. */
  readonly ghosts: readonly [near: Ghost, far: Ghost];
  /** The wall's datum when u is 1 everywhere. */
  readonly a: number;
  /** The Biot number of a spacing, which is a/b in those units: 0 for an insulated wall, and infinite for one with a value. */
  readonly biot: number;
}

/**
 * For a u + b ∂u/∂n = g. Each ghost is exact for every polynomial up to degree 7 together with the sawtooth
 * that the scheme lays on it, and has the least point weights that do so. The data is g alone.
 */
export const extrapolatedClosure = remember((c: number, a: number, b: number, spacing: number): Closure => {
  // Lengths are in spacings, from the wall inwards; point i lies at i + 1/2.
  const polynomial = polynomialsOn(-1.5, CLOSURE_POINTS - 0.5);
  const discrete = (degree: number, i: number) =>
    polynomial(degree, i + 0.5) + sawtoothStrength(c) * (i % 2 ? 1 : -1) * polynomial(degree, i + 0.5, 5);
  const scale = a + b / spacing;
  const degrees = range(EXACT_DEGREE + 1);
  const condition = degrees.map((k) => (a * polynomial(k, 0) - (b / spacing) * polynomial(k, 0, 1)) / scale);
  const samples = degrees.map((k) => range(CLOSURE_POINTS).map((i) => discrete(k, i)));

  // The weight of g is free. Eliminate it with one polynomial, so that the others meet the condition with g = 0.
  const pivot = Math.abs(condition[0]) > 0.5 ? 0 : 1;
  const others = degrees.filter((k) => k !== pivot);
  const share = (k: number) => condition[k] / condition[pivot];
  const solve = leastNorm(others.map((k) => samples[k].map((value, i) => value - share(k) * samples[pivot][i])));

  const ghost = (i: number): Ghost => {
    const points = solve(others.map((k) => discrete(k, i) - share(k) * discrete(pivot, i)));
    const data = (discrete(pivot, i) - dot(points, samples[pivot])) / condition[pivot];
    if (a === 0) return { points: withExactSum(points, 1), data: [data / scale] };
    // A constant must stay a constant to the last bit, or the wall leaks heat.
    const exact = withExactSum([...points, data * condition[0]], 1);
    const held = exact.pop() as number;
    return { points: exact, data: [Math.abs(held) > 1e-6 ? held / a : data / scale] };
  };
  return { ghosts: [ghost(-1), ghost(-2)], a, biot: Math.abs((a * spacing) / b) };
});

/** The paper's odd reflection about a Dirichlet wall. The data is u, u_nn and u_nnnn on the wall. */
export function taylorClosure(spacing: number): Closure {
  const ghost = (mirror: number): Ghost => {
    const distance = (mirror + 0.5) * spacing;
    return {
      points: range(CLOSURE_POINTS).map((i) => (i === mirror ? -1 : 0)),
      data: [2, distance ** 2, distance ** 4 / 12],
    };
  };
  return { ghosts: [ghost(0), ghost(1)], a: 1, biot: Infinity };
}
