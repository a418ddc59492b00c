import { EigenvalueDecomposition } from "ml-matrix";
import type { Complex } from "../numerics/complex.js";
import { abs, complex, scale } from "../numerics/complex.js";
import { type AxisOperator, denseMatrix } from "./operator.js";

/** The largest step times spectral radius that RK6 takes. It is the stability limit of Butcher's method. */
export const RK6_REACH = 2.856;

/** Up to here the spectrum is real under either closure, and the sawtooth is its far end. */
export const LARGEST_REAL_C = -1 / 4;

/** The modes that a wall adds die out within a few cells, so a short axis has the same ones. */
const MODEL_POINTS = 40;

/** Within 45° of the negative axis, to rounding. Beyond that a mode grows, or RK6 cannot be trusted with it. */
export const isDamped = ({ re, im }: Complex, rate: number) => re + Math.abs(im) < 1e-10 * rate;

/** By a dense method, so the cost grows as the cube of the points. */
export function eigenvalues(operator: AxisOperator): Complex[] {
  const found = new EigenvalueDecomposition(denseMatrix(operator));
  return found.realEigenvalues
    .map((real, i) => scale(complex(real, found.imaginaryEigenvalues[i]), operator.rate))
    .sort((a, b) => b.re - a.re);
}

/** The fast symbol of the periodic operator at its largest, for unit cells (the paper's Appendix A). */
function periodicRadius(c: number): number {
  let radius = 0;
  for (let i = 0; i <= 256; i++) {
    const angle = (Math.PI * i) / 256;
    const cosine = Math.cos(angle);
    const delta = Math.hypot(Math.cos(angle / 2) * (16 - (7 + cosine) * c), 2 * c * Math.sin(angle / 2) ** 3);
    radius = Math.max(radius, (2 / 3) * (15 + cosine - (5 + 3 * cosine) * c + delta));
  }
  return radius;
}

/** The size of the sawtooth's eigenvalue. */
export const sawtoothRadius = (c: number, rate: number) => (rate * 32 * (2 - c)) / 3;

/** A bound on the size of the eigenvalues; undefined if one of them is not damped. */
export function stableRadius(operator: AxisOperator): number | undefined {
  const { c, rate, points, closures } = operator;
  if (c <= LARGEST_REAL_C) return sawtoothRadius(c, rate);
  const modes = closures ? eigenvalues({ ...operator, points: Math.min(points, MODEL_POINTS) }) : [];
  if (!modes.every((mode) => isDamped(mode, rate))) return undefined;
  return Math.max(rate * periodicRadius(c), ...modes.map(abs));
}
