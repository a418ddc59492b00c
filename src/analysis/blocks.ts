import Fraction from "fraction.js";
import { ProblemError } from "../errors.js";
import { factorial, ONE, ratio, simplest, ZERO } from "../numerics/exact/fractions.js";
import type { Matrix, Vector } from "../numerics/exact/matrices.js";
import { combination, product, solveExactly } from "../numerics/exact/matrices.js";
import { range } from "../numerics/vectors.js";
import { Scope } from "../problem/scope.js";
import { describe } from "../wording.js";

/** Throughout the analysis, cells have unit width. Divide blocks by h², and energy forms by h. */

/** A fraction, a number or a formula. A double stands for the simplest fraction that rounds to it. */
export type Rational = Fraction | number | string;

/** A cell's rates of change are A × the cell before + B × the cell itself + C × the cell after. */
export interface Blocks<Entry = Fraction> {
  readonly A: readonly (readonly Entry[])[];
  readonly B: readonly (readonly Entry[])[];
  readonly C: readonly (readonly Entry[])[];
}

/** The paper's scheme with this c, or the blocks of any other. */
export type Scheme = Rational | Blocks<Rational>;

export const OPTIMAL = "-4/13";

/** Duck-typed, since the caller's fraction.js may be another copy. */
const isFraction = (given: unknown): given is Fraction => typeof (given as Fraction | undefined)?.d === "bigint";

export function rational(given: Rational, path: string): Fraction {
  if (isFraction(given)) return new Fraction(given.s * given.n, given.d);
  if (typeof given === "number" || typeof given === "string") return simplest(new Scope([]).constant(given, path));
  throw new ProblemError(path, `expected a number, a formula or a Fraction, but got ${describe(given)}.`);
}

export function wholeNumber(given: unknown, path: string, least: number, most: number): number {
  if (typeof given === "number" && Number.isInteger(given) && given >= least && given <= most) return given;
  throw new ProblemError(path, `expected a whole number from ${least} to ${most}, but got ${describe(given)}.`);
}

export function rationalMatrix(
  given: readonly (readonly Rational[])[],
  path: string,
  size = given?.length,
): Fraction[][] {
  const fits = (list: unknown) => Array.isArray(list) && list.length === size;
  if (!size || !fits(given) || !given.every(fits))
    throw new ProblemError(path, `expected ${size || "n"} rows of ${size || "n"} entries.`);
  return given.map((row, i) => row.map((entry, j) => rational(entry, `${path}[${i}][${j}]`)));
}

export const hasBlocks = (scheme: Scheme): scheme is Blocks<Rational> =>
  typeof scheme === "object" && scheme !== null && !isFraction(scheme);

/** The two rows of six weights, on the cell before, the cell itself and the cell after. */
export const rowsOf = ({ A, B, C }: Blocks) => range(2).map((i) => [...A[i], ...B[i], ...C[i]]);

export function fromRows(rows: Matrix): Blocks {
  const [A, B, C] = [0, 2, 4].map((first) => rows.map((row) => row.slice(first, first + 2)));
  return { A, B, C };
}

/** Where the six values lie, from the cell's centre. */
export const POSITIONS = range(6).map((k) => ratio(2 * k - 5, 4));

/** The blocks of a stencil, given as the six weights of each point. By default the second point mirrors the first. */
export function stencilBlocks(first: readonly Rational[], second?: readonly Rational[]): Blocks {
  const read = (row: readonly Rational[], path: string) => {
    if (!Array.isArray(row) || row.length !== 6)
      throw new ProblemError(path, `expected six weights, but got ${describe(row)}.`);
    return row.map((weight, i) => rational(weight, `${path}[${i}]`));
  };
  const weights = read(first, "stencil");
  return fromRows([weights, second ? read(second, "second") : weights.toReversed()]);
}

/** The blocks of a scheme. The paper's is the five-point second derivative plus c times a fifth difference. */
export function schemeBlocks(scheme: Scheme = OPTIMAL): Blocks {
  if (hasBlocks(scheme)) {
    const [A, B, C] = (["A", "B", "C"] as const).map((name) => rationalMatrix(scheme[name], name, 2));
    return { A, B, C };
  }
  const offsets = POSITIONS.map((x) => x.sub(POSITIONS[2]));
  const derivative = (order: number, points: number) => {
    const powers = range(points).map((k) => offsets.slice(0, points).map((x) => x.pow(k)));
    return solveExactly(
      powers,
      range(points).map((k) => (k === order ? factorial(k) : ZERO)),
    ) as Fraction[];
  };
  // The paper scales the fifth difference, which is d⁵ u⁽⁵⁾ with d = 1/2, by -c/(12 d²).
  const fifth = rational(scheme, "c").div(-96);
  return stencilBlocks(combination([1, [...derivative(2, 5), ZERO]], [fifth, derivative(5, 6)]));
}

/** A cell by a Dirichlet wall, under the Taylor closure. The block towards the wall is zero. */
export interface WallBlocks extends Blocks {
  /** For each of the cell's points, the weights of u, h² u_xx and h⁴ u_xxxx on the wall. */
  readonly data: Matrix;
}

export type Side = "low" | "high";

export function wallBlocks(scheme: Scheme = OPTIMAL, side: Side = "low"): WallBlocks {
  if (side !== "low" && side !== "high")
    throw new ProblemError("side", `expected "low" or "high", but got ${describe(side)}.`);
  const blocks = schemeBlocks(scheme);
  const outside = side === "low" ? "A" : "C";
  // A ghost at distance s is minus its mirror image, plus twice the even part of u's Taylor series.
  const distances = side === "low" ? [ratio(3, 4), ratio(1, 4)] : [ratio(1, 4), ratio(3, 4)];
  const evenParts = distances.map((s) => [0, 2, 4].map((k) => s.pow(k).mul(2).div(factorial(k))));
  const B = blocks.B.map((row, i): Vector => combination([ONE, row], [-1, blocks[outside][i].toReversed()]));
  return { ...blocks, B, [outside]: B.map(() => [ZERO, ZERO]), data: product(blocks[outside], evenParts) };
}

const MOST_ASSEMBLED_CELLS = 500;

/** The matrix Q on a row of cells, periodic or between Dirichlet walls under the Taylor closure. */
export function assemble(scheme: Scheme, cells: number, ends: "periodic" | "dirichlet" = "periodic"): Fraction[][] {
  if (ends !== "periodic" && ends !== "dirichlet") {
    throw new ProblemError("ends", `expected "periodic" or "dirichlet", but got ${describe(ends)}.`);
  }
  const points = 2 * wholeNumber(cells, "cells", 2, MOST_ASSEMBLED_CELLS);
  const inside = schemeBlocks(scheme);
  const [first, last] = (["low", "high"] as const).map((side) =>
    ends === "periodic" ? inside : wallBlocks(inside, side),
  );
  return range(cells).flatMap((cell) =>
    rowsOf(cell === 0 ? first : cell === cells - 1 ? last : inside).map((weights) => {
      const row = Array<Fraction>(points).fill(ZERO);
      for (const [k, weight] of weights.entries()) {
        const column = (2 * cell - 2 + k + points) % points;
        row[column] = row[column].add(weight);
      }
      return row;
    }),
  );
}
