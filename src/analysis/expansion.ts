import type Fraction from "fraction.js";
import { ProblemError } from "../errors.js";
import { isZero, ratio, ZERO } from "../numerics/exact/fractions.js";
import type { Vector } from "../numerics/exact/matrices.js";
import { combination } from "../numerics/exact/matrices.js";
import { divide, exponential, multiply, polynomialOf } from "../numerics/exact/series.js";
import { OPTIMAL, POSITIONS, rowsOf, type Scheme, schemeBlocks, wholeNumber } from "./blocks.js";

/** Series for small ωh. Entry k multiplies (ωh)^k, and also i if k is odd. */
export interface Expansion {
  /** h² Q̂₁, which should be -(ωh)². */
  readonly slow: Fraction[];
  /** h² Q̂₂. */
  readonly fast: Fraction[];
  /** The slow eigenvector is the mode times 1 - this on a cell's first point, and 1 + this on its second. */
  readonly sawtooth: Fraction[];
}

/** Undefined unless constants are steady and the other mode at ω = 0 is not: otherwise there is no one slow branch. */
export function tryExpansion(scheme: Scheme, degree: number): Expansion | undefined {
  const length = degree + 1;
  // The 2 × 2 symbol, on the mode's amplitudes at a cell's two points, as series in iωh.
  const [[p, q], [r, s]] = rowsOf(schemeBlocks(scheme)).map((weights, point) =>
    [0, 1].map((parity) =>
      combination(
        ...[0, 2, 4].map(
          (cell) =>
            [weights[cell + parity], exponential(POSITIONS[cell + parity].sub(POSITIONS[2 + point]), length)] as const,
        ),
      ),
    ),
  );
  const trace = combination([1, p], [1, s]);
  if (isZero(trace[0]) || !isZero(p[0].add(q[0])) || !isZero(r[0].add(s[0]))) return undefined;
  const determinant = combination([1, multiply(p, s)], [-1, multiply(q, r)]);
  // λ = (det + λ²)/trace gains at least a term with each pass.
  let slow: Vector = trace.map(() => ZERO);
  for (let pass = 0; pass < length; pass++)
    slow = divide(combination([1, determinant], [1, multiply(slow, slow)]), trace);
  // The difference of the two rows of (symbol - λ)(1 - γ, 1 + γ) = 0.
  const sawtooth = divide(
    combination([1, r], [1, s], [-1, p], [-1, q]),
    combination([1, q], [1, r], [-1, trace], [2, slow]),
  );
  const inOmega = (series: Vector) => series.map((entry, k) => (k % 4 < 2 ? entry : entry.neg()));
  return { slow: inOmega(slow), fast: inOmega(combination([1, trace], [-1, slow])), sawtooth: inOmega(sawtooth) };
}

export function expandSymbols(scheme: Scheme = OPTIMAL, degree = 8): Expansion {
  const expansion = tryExpansion(scheme, wholeNumber(degree, "degree", 0, 24));
  if (expansion) return expansion;
  throw new ProblemError(
    "scheme",
    "has no single slow symbol: at ω = 0, constants must be steady and the sawtooth must not be.",
  );
}

/** Past the highest order that six points can reach. */
export const ORDER_DEGREE = 12;

/** The orders that an expansion implies, before and after the sawtooth is filtered out. */
export function ordersOf({ slow, sawtooth }: Expansion): { order: number; filteredOrder: number } {
  const lowest = (series: Vector) => [...series, ratio(1)].findIndex((entry) => !isZero(entry));
  const filteredOrder = Math.max(0, lowest(slow.with(2, slow[2].add(1))) - 2);
  return { order: Math.min(filteredOrder, lowest(sawtooth)), filteredOrder };
}

/** The c that cancels the h⁴ term of Q̂₁. Times Q̂₂(0), that term is a polynomial in c, and turns out linear. */
export function optimalC(): Fraction {
  const [constant, slope] = polynomialOf((c) => {
    const { slow, fast } = expandSymbols(c, 6);
    return slow[6].mul(fast[0]);
  }, 4);
  return constant.div(slope).neg();
}
