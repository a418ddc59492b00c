import { enclose, type Interval } from "../formula/enclose.js";
import type { Expression } from "../formula/expression.js";
import { flatten } from "../formula/program.js";

/** The operations that a polynomial is made of. */
export const POLYNOMIAL: ReadonlySet<string> = new Set(["variable", "add", "subtract", "multiply", "negate"]);
/** The operations whose value jumps at a threshold, and stays there. A test for equality jumps straight back. */
export const THRESHOLDS: ReadonlySet<string> = new Set(["less", "lessOrEqual", "floor"]);

export const hasNode = (expression: Expression, test: (node: Expression) => unknown) =>
  flatten(expression).some(({ node }) => test(node));

/** On the formula's values, with each variable anywhere in its interval. */
export const boundsOf = (expression: Expression, box: readonly Interval[]) =>
  enclose(flatten(expression), box).at(-1) as Interval;
