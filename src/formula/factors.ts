import type { Expression } from "./expression.js";
import { apply, choose, isZero, minus, number, ONE, over, plus, SPACE_BITS, times, ZERO } from "./expression.js";
import { termsOf } from "./sums.js";

/** The terms of a sum, with any constant factor or divisor around it taken inside. */
export function summands(whole: Expression): Expression[] {
  return termsOf(whole, () => true).flatMap(({ node, negated }) => {
    const [a, b] = node.args;
    let parts = [node];
    if (node.kind === "negate") parts = summands(a).map((part) => minus(ZERO, part));
    else if (node.kind === "multiply" && !(a.uses & SPACE_BITS) && isSum(b))
      parts = summands(b).map((part) => times(a, part));
    else if (node.kind === "multiply" && !(b.uses & SPACE_BITS) && isSum(a))
      parts = summands(a).map((part) => times(part, b));
    else if (node.kind === "divide" && !(b.uses & SPACE_BITS) && isSum(a))
      parts = summands(a).map((part) => over(part, b));
    return negated ? parts.map((part) => minus(ZERO, part)) : parts;
  });
}

const isSum = (node: Expression): boolean =>
  node.kind === "add" || node.kind === "subtract" || (node.kind === "negate" && isSum(node.args[0]));

function factorsOf(whole: Expression): Expression[] {
  const factors: Expression[] = [];
  const stack = [whole];
  for (let node = stack.pop(); node; node = stack.pop()) {
    const [a, b, c] = node.args;
    if (!(node.uses & SPACE_BITS)) factors.push(node);
    else if (node.kind === "multiply") stack.push(a, b);
    else if (node.kind === "divide") {
      stack.push(a);
      factors.push(...(b.uses & SPACE_BITS ? factorsByAxis(b) : [b]).map((factor) => over(ONE, factor)));
    } else if (node.kind === "negate") stack.push(a, number(-1));
    else if (node.kind === "select" && !(a.uses & SPACE_BITS) && isZero(c))
      // Each factor keeps the guard, as it need not be finite where that fails.
      factors.push(...factorsByAxis(b).map((factor) => choose(a, factor, ZERO)));
    else if (node.kind === "exp") factors.push(...groupByAxes(summands(a), plus).map((part) => apply("exp", part)));
    else factors.push(node);
  }
  return factors;
}

/** Joins the parts that share an axis. Those with no axis form a group of their own. */
function groupByAxes(parts: readonly Expression[], join: (a: Expression, b: Expression) => Expression): Expression[] {
  let groups: Expression[] = [];
  for (const part of parts) {
    const bits = part.uses & SPACE_BITS;
    const shares = ({ uses }: Expression) => (bits ? (uses & bits) !== 0 : !(uses & SPACE_BITS));
    groups = [
      ...groups.filter((group) => !shares(group)),
      groups.filter(shares).reduce((sum, group) => join(sum, group), part),
    ];
  }
  return groups;
}

/** A product as factors with no axis in common, as far as its form allows: a Gaussian has one for each axis. */
export const factorsByAxis = (whole: Expression) => groupByAxes(factorsOf(whole), times);
