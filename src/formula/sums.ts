import type { Expression } from "./expression.js";
import { apply, minus, plus, ZERO } from "./expression.js";

/** Beyond this many terms, the extra operations would outgrow a kernel. */
const MOST_COMPENSATED = 200;

/** The terms of a sum, in order. It goes into each addition and subtraction that `opens` allows. */
export function termsOf(
  whole: Expression,
  opens: (node: Expression) => boolean,
): { node: Expression; negated: boolean }[] {
  const terms: { node: Expression; negated: boolean }[] = [];
  const stack = [{ node: whole, negated: false }];
  for (let next = stack.pop(); next; next = stack.pop()) {
    const { node, negated } = next;
    if ((node.kind === "add" || node.kind === "subtract") && opens(node)) {
      stack.push(
        { node: node.args[1], negated: negated !== (node.kind === "subtract") },
        { node: node.args[0], negated },
      );
    } else terms.push(next);
  }
  return terms;
}

/**
 * The same sum, with the rounding of each addition found by Knuth's two-sum and added at the end. A slow term is then
 * not lost between two fast ones that cancel, as the 1 would be in 1 - 1e15 a + 1e15 b.
 */
export function compensated(whole: Expression): Expression {
  const terms = termsOf(whole, () => true).map(({ node, negated }) => (negated ? apply("negate", node) : node));
  if (terms.length < 3 || terms.length > MOST_COMPENSATED) return whole;
  let [sum, lost] = [terms[0], ZERO];
  for (const term of terms.slice(1)) {
    const next = plus(sum, term);
    const taken = minus(next, sum);
    lost = plus(lost, plus(minus(sum, minus(next, taken)), minus(term, taken)));
    sum = next;
  }
  return plus(sum, lost);
}
