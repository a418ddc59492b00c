import { ProblemError } from "../errors.js";
import type { Complex } from "../numerics/complex.js";
import { abs, add, complex, div, exp, mul, polar, scale, sqrt, sub } from "../numerics/complex.js";
import { toNumber } from "../numerics/exact/fractions.js";
import { range } from "../numerics/vectors.js";
import { describe } from "../wording.js";
import { rowsOf, type Scheme, schemeBlocks, wholeNumber } from "./blocks.js";
import { expandSymbols } from "./expansion.js";

/** The paper's Appendix A, on [0, 2π], derived from the stencil so that nothing divides by c or by sin(ωh/4). */

export interface Mode {
  /** A whole number, at most N/2 in size. */
  omega: number;
  /** N. */
  cells: number;
}

/** ψ = (α e^{iωx} + β e^{iνx})/√(2π), with Q ψ = symbol × ψ. */
export interface Branch {
  readonly symbol: Complex;
  readonly alpha: Complex;
  readonly beta: Complex;
  /** iβ/α. Undefined where α is zero. */
  readonly r: Complex | undefined;
  /** ψ at the 2N points. */
  eigenvector(): Complex[];
}

export interface Symbols {
  /** The high frequency that is paired with ω: ω - N for ω ≥ 0, and ω + N below. */
  readonly nu: number;
  /** What Q multiplies e^{iωx} by, at a cell's first point and at its second. */
  readonly mu: Complex[];
  /** The same for e^{iνx}. */
  readonly sigma: Complex[];
  /** Q̂₁, with α real, and Q̂₂, with β real. */
  readonly branches: Branch[];
}

const MOST_CELLS = 1e6;

const numericRows = (scheme: Scheme) => rowsOf(schemeBlocks(scheme)).map((row) => row.map(toNumber));

/** Q on the amplitudes of e^{iωx} and e^{iνx}: the matrix [[a, b], [c, d]], and its eigenvalues. */
function coupling(rows: readonly (readonly number[])[], { omega, cells }: Mode) {
  const h = (2 * Math.PI) / cells;
  const nu = omega >= 0 ? omega - cells : omega + cells;
  const [mu, sigma] = [omega, nu].map((frequency) =>
    rows.map((weights, point) =>
      weights.map((weight, k) => polar(weight / h ** 2, (frequency * h * (k - 2 - point)) / 2)).reduce(add),
    ),
  );
  // e^{iνx} is this times e^{iωx} at a first point, and minus this at a second.
  const phase = complex(0, omega >= 0 ? -1 : 1);
  const noise = 16 * Number.EPSILON * Math.max(...rows.flat().map(Math.abs)) * h ** -2;
  const half = (z: Complex) => (abs(z) < noise ? complex(0) : scale(z, 0.5));
  const [a, d] = [mu, sigma].map(([first, second]) => half(add(first, second)));
  const [b, c] = [mul(half(sub(sigma[0], sigma[1])), phase), div(half(sub(mu[0], mu[1])), phase)];
  const gap = half(sub(a, d));
  const root = sqrt(add(mul(gap, gap), mul(b, c)));
  // root - gap, without the cancellation that would swamp Q̂₁ on a fine grid.
  const shift = abs(add(root, gap)) > abs(sub(root, gap)) ? div(mul(b, c), add(root, gap)) : sub(root, gap);
  return { h, nu, mu, sigma, a, b, c, d, eigenvalues: [add(a, shift), sub(d, shift)] };
}

function checkedCoupling(scheme: Scheme, mode: Mode) {
  const cells = wholeNumber(mode?.cells, "cells", 1, MOST_CELLS);
  const omega = wholeNumber(mode.omega, "omega", -(cells >> 1), cells >> 1);
  return coupling(numericRows(scheme), { omega, cells });
}

export function symbols(scheme: Scheme, mode: Mode): Symbols {
  const { h, nu, mu, sigma, a, b, c, d, eigenvalues } = checkedCoupling(scheme, mode);
  const branches = eigenvalues.map((symbol, k): Branch => {
    const norm = (pair: Complex[]) => Math.hypot(...pair.map(abs));
    const uncoupled = abs(b) + abs(c) === 0 && abs(sub(a, d)) <= 1e-13 * abs(a);
    const [one, other] = [
      [b, sub(symbol, a)],
      [sub(symbol, d), c],
    ];
    const pair = uncoupled ? [complex(1 - k), complex(k)] : norm(one) > norm(other) ? one : other;
    const real = abs(pair[k]) > 0 ? pair[k] : pair[1 - k];
    const [alpha, beta] = pair.map((entry) => div(entry, scale(real, norm(pair) / abs(real))));
    const wave = (frequency: number, i: number) => polar(1 / Math.sqrt(2 * Math.PI), (frequency * h * (i + 0.5)) / 2);
    return {
      symbol,
      alpha,
      beta,
      r: abs(alpha) > 0 ? mul(complex(0, 1), div(beta, alpha)) : undefined,
      eigenvector: () => range(2 * mode.cells).map((i) => add(mul(alpha, wave(mode.omega, i)), mul(beta, wave(nu, i)))),
    };
  });
  return { nu, mu, sigma, branches };
}

export interface ModeError {
  /** The error is smooth × e^{iωx} + sawtooth × e^{iνx}. */
  readonly smooth: Complex;
  readonly sawtooth: Complex;
  /** Its root mean square. A spectral filter leaves |smooth|. */
  readonly l2: number;
  /** The same from the small-h expansions, which leave out the fast branch. */
  readonly asymptoticL2: number;
}

/** The error at a time, exact in time, of the run that starts from e^{iωx}. */
export function predictModeError(scheme: Scheme, mode: Mode & { time: number }): ModeError {
  const { h, a, c, eigenvalues } = checkedCoupling(scheme, mode);
  const { omega, time } = mode;
  if (!(Number.isFinite(time) && time >= 0))
    throw new ProblemError("time", `expected a time from zero on, but got ${describe(time)}.`);
  const [first, second] = eigenvalues.map((symbol) => exp(scale(symbol, time)));
  const apart = sub(eigenvalues[0], eigenvalues[1]);
  // The exponential of a 2 × 2 matrix, by its divided difference.
  const slope = abs(apart) * time > 1e-8 ? div(sub(first, second), apart) : scale(first, time);
  const decay = Math.exp(-(omega ** 2) * time);
  const smooth = sub(add(first, mul(slope, sub(a, eigenvalues[0]))), complex(decay));
  const sawtooth = mul(slope, c);

  const series = expandSymbols(scheme);
  const size = (terms: typeof series.slow) =>
    abs(terms.map((entry, k) => scale(complex(1 - (k % 2), k % 2), toNumber(entry) * (omega * h) ** k)).reduce(add));
  const drift = (size(series.slow.with(2, series.slow[2].add(1))) * time) / h ** 2;
  return {
    smooth,
    sawtooth,
    l2: Math.hypot(abs(smooth), abs(sawtooth)),
    asymptoticL2: decay * Math.hypot(drift, size(series.sawtooth)),
  };
}

/** The eigenvalues on a periodic row of unit cells. */
export function periodicEigenvalues(scheme: Scheme, cells: number): Complex[] {
  const rows = numericRows(scheme);
  return range(cells).flatMap((k) => {
    const { h, eigenvalues } = coupling(rows, { omega: k - (cells >> 1), cells });
    return eigenvalues.map((symbol) => scale(symbol, h ** 2));
  });
}
