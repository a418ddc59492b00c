import type { Lattice } from "../../formula/compile.js";
import { largestIn } from "../../formula/enclose.js";
import type { Expression } from "../../formula/expression.js";
import { plus, SPACE_BITS, ZERO } from "../../formula/expression.js";
import { factorsByAxis, summands } from "../../formula/factors.js";
import { isRandom } from "../../formula/random.js";
import type { Grid } from "../../mesh/grid.js";
import { wholeLattice } from "../../mesh/grid.js";
import { boundsOf } from "../../problem/formula-traits.js";
import type { RunSpan } from "./boxes.js";
import { boxOver } from "./boxes.js";
import type { Sharpness } from "./sharpness.js";
import { sharpnessOf } from "./sharpness.js";

/** Takes a formula apart, into the terms that are too sharp for the grid to sample and the rest. */

const MOST_TERMS = 200;

/** A term of a sum that has a sharp part, as factors with no axis in common. */
export type NarrowTerm = readonly { readonly factor: Expression; readonly sharpness: Sharpness | undefined }[];

export const hasNarrowPeak = (terms: readonly NarrowTerm[]) =>
  terms.flat().some(({ sharpness }) => sharpness?.isNarrow);

/** Splits a formula into its narrow terms, and the sum of the rest. */
export function splitNarrow(
  expression: Expression,
  grid: Grid,
  lattice: Lattice,
  span: RunSpan,
): { narrow: NarrowTerm[]; rest: Expression } {
  const narrow: NarrowTerm[] = [];
  if (!(expression.uses & SPACE_BITS) || isRandom(expression)) return { narrow, rest: expression };
  const box = boxOver(grid, lattice, span);
  const sizeOf = (part: Expression) => largestIn(boundsOf(part, box));
  const all = summands(expression);
  const terms = all.length > MOST_TERMS ? [expression] : all;
  const sizes = terms.map((term) => (terms.length > 1 ? sizeOf(term) : 1));
  const largest = Math.max(...sizes.filter(Number.isFinite));
  let rest = ZERO;
  for (const [i, term] of terms.entries()) {
    const split = factorsByAxis(term);
    // Apart, two exponentials can overflow where their product does not.
    const factors =
      split.length > 1 &&
      split.some((factor) => !(sizeOf(factor) < 1e100) && (factor.uses & SPACE_BITS || factor.uses === 0))
        ? [term]
        : split;
    const found =
      sizes[i] < 1e-9 * largest
        ? []
        : factors.map((factor) => ({
            factor,
            sharpness: sharpnessOf(factor, grid, wholeLattice(lattice), span),
          }));
    if (found.some(({ sharpness }) => sharpness)) narrow.push(found);
    else rest = plus(rest, term);
  }
  return { narrow, rest: narrow.length > 0 ? rest : expression };
}
