import type Fraction from "fraction.js";
import { factorial, isZero, ratio, sum } from "./fractions.js";
import { solveExactly, type Vector } from "./matrices.js";

/** Power series and polynomials, as their coefficients from the constant upwards. A series keeps its length. */

export const exponential = (rate: Fraction, length: number) =>
  Array.from({ length }, (_, k) => rate.pow(k).div(factorial(k)));

export const multiply = (a: Vector, b: Vector) =>
  a.map((_, k) => sum(a.slice(0, k + 1).map((entry, i) => entry.mul(b[k - i]))));

export function divide(a: Vector, b: Vector): Fraction[] {
  const quotient: Fraction[] = [];
  for (const [k, entry] of a.entries())
    quotient.push(entry.sub(sum(quotient.map((q, i) => q.mul(b[k - i])))).div(b[0]));
  return quotient;
}

/** The coefficients of a function known to be a polynomial of at most this degree, from its values at 0, -1, -2, … */
export function polynomialOf(f: (x: Fraction) => Fraction, degree: number): Fraction[] {
  const nodes = Array.from({ length: degree + 1 }, (_, i) => ratio(-i));
  const powers = nodes.map((x) => nodes.map((_, k) => x.pow(k)));
  const coefficients = solveExactly(powers, nodes.map(f)) as Fraction[];
  return coefficients.slice(0, coefficients.findLastIndex((coefficient) => !isZero(coefficient)) + 1);
}
