import { remember } from "../memo.js";
import { gaussRule } from "./gauss.js";
import { legendreValues } from "./legendre.js";
import { dot, extent, range } from "./vectors.js";

/** Fits the integral of a function by polynomials, on pieces as short as it needs. */

/** A polynomial in τ = (x - anchor) / width, for τ from 0 to 1. The width may be negative. */
export interface Piece {
  readonly anchor: number;
  readonly width: number;
  /** Lowest first. */
  readonly coefficients: readonly number[];
}

const PIECE_DEGREE = 10;
const TOLERANCE = 1e-13;
/** The function is near 1 in size. Where it is under this, its error need not fall with it. */
const SMALL = 1e-6;
const MOST_PIECES = 2000;

export interface Integrand {
  at(x: number): number;
  /** A place between two others at which it jumps or bends, if there is one. */
  breakBetween?(from: number, to: number): number | undefined;
  /** Places between two others at which it may have a peak that samples would miss. */
  suspects?(from: number, to: number): number[];
}

/** Row k has the coefficients of 1, τ, τ², … in P_k(2τ - 1). */
const shiftedLegendre = remember(() =>
  range(PIECE_DEGREE).map((k) => {
    const row = [k % 2 ? -1 : 1];
    for (let m = 0; m < k; m++) row.push((-row[m] * (k + m + 1) * (k - m)) / (m + 1) ** 2);
    return row;
  }),
);

const projector = remember(() => {
  const rule = gaussRule(PIECE_DEGREE);
  const values = rule.map(({ node }) => legendreValues(PIECE_DEGREE, 2 * node - 1));
  return range(PIECE_DEGREE).map((k) => rule.map(({ weight }, i) => (2 * k + 1) * weight * values[i][k]));
});

export function valueOn({ anchor, width, coefficients }: Piece, x: number): number {
  const tau = (x - anchor) / width;
  let value = 0;
  for (let k = coefficients.length - 1; k >= 0; k--) value = value * tau + coefficients[k];
  return value;
}

export function slopeOn({ anchor, width, coefficients }: Piece, x: number): number {
  const tau = (x - anchor) / width;
  let slope = 0;
  for (let k = coefficients.length - 1; k > 0; k--) slope = slope * tau + k * coefficients[k];
  return slope / width;
}

/** The integral from one place to another, which is `base` at the first, in pieces in that order. */
export function integralPieces(
  integrand: Integrand,
  from: number,
  to: number,
  base: number,
  tolerance = TOLERANCE,
): Piece[] {
  const pieces: Piece[] = [];
  const shortest = tolerance * Math.abs(to - from) + 64 * Number.EPSILON * Math.max(Math.abs(from), Math.abs(to));
  const ends = [to];
  for (let [anchor, value] = [from, base]; ends.length > 0; ) {
    const end = ends[ends.length - 1];
    const width = end - anchor;
    const maySplit = Math.abs(width) > shortest && pieces.length < MOST_PIECES;
    const inset = (Math.sign(width) * shortest) / 2;
    const bend = maySplit ? integrand.breakBetween?.(anchor + inset, end - inset) : undefined;
    if (bend !== undefined) {
      ends.push(bend);
      continue;
    }
    const samples = gaussRule(PIECE_DEGREE).map(({ node }) => integrand.at(anchor + node * width));
    const series = projector().map(
      (row, k) =>
        dot(
          row,
          samples.map((sample) => sample - samples[0]),
        ) + (k ? 0 : samples[0]),
    );
    const [low, high] = extent(samples);
    const allowed =
      tolerance * Math.max(SMALL, high) + (8 * Number.EPSILON * Math.abs(anchor) * (high - low)) / Math.abs(width);
    const kept =
      maySplit || Math.abs(width) > shortest
        ? series.slice(
            0,
            Math.max(
              0,
              series.findLastIndex((term) => Math.abs(term) > allowed / 4),
            ) + 1,
          )
        : [series[0]];
    const powers = kept.map((_, m) => kept.reduce((sum, term, k) => sum + term * (shiftedLegendre()[k][m] ?? 0), 0));
    const piece = { anchor, width, coefficients: [value, ...powers.map((power, m) => (power * width) / (m + 1))] };
    const misses = () =>
      integrand
        .suspects?.(anchor + inset, end - inset)
        .some((x) => Math.abs(integrand.at(x) - slopeOn(piece, x)) > 1e3 * allowed);
    if (maySplit && (Math.abs(series[PIECE_DEGREE - 1]) + Math.abs(series[PIECE_DEGREE - 2]) > allowed || misses())) {
      ends.push(anchor + width / 2);
      continue;
    }
    pieces.push(piece);
    [anchor, value] = [ends.pop() as number, valueOn(piece, end)];
  }
  return pieces;
}
