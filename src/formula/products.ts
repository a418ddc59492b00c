import { choose, type Expression, isZero, minus, ONE, plus, SPACE_BITS, times, ZERO } from "./expression.js";
import { factorsByAxis, summands } from "./factors.js";
import { flattenAll } from "./program.js";

/** Writes a formula as a short sum of products, each with one factor for each axis. A moving Gaussian is one such product. */

/** The factors of x, y and z. Each may use t too. */
export type AxisProduct = readonly Expression[];

const MOST_PRODUCTS = 8;
const DEEPEST = 4;

/** The one axis that an expression uses: 0 if it uses none, and -1 if it uses more. */
const axisOf = ({ uses }: Expression) => (uses & SPACE_BITS ? [1, 2, 4].indexOf(uses & SPACE_BITS) : 0);

function areSame(a: Expression, b: Expression): boolean {
  const { results } = flattenAll([a, b]);
  return results[0] === results[1];
}

/** Two products that differ along one axis only are one, as are the halves of a Goldak source. */
function merged(products: readonly AxisProduct[]): AxisProduct[] | undefined {
  const kept: AxisProduct[] = [];
  for (const product of products) {
    const differing = (other: AxisProduct) => [0, 1, 2].filter((axis) => !areSame(product[axis], other[axis]));
    const twin = kept.findIndex((other) => differing(other).length < 2);
    const [axis = 0] = twin < 0 ? [] : differing(kept[twin]);
    if (twin < 0) kept.push(product);
    else kept[twin] = product.with(axis, plus(kept[twin][axis], product[axis]));
    if (kept.length > MOST_PRODUCTS) return undefined;
  }
  return kept;
}

/** For a factor that uses several axes: a sum, or a choice whose test uses one. */
function opened(factor: Expression, depth: number): AxisProduct[] | undefined {
  const [a, b, c] = factor.args;
  if (depth > DEEPEST) return undefined;
  if (factor.kind === "add" || factor.kind === "subtract") return productsIn(factor, depth);
  const axis = factor.kind === "select" ? axisOf(a) : -1;
  if (axis >= 0) {
    const [whenTrue, whenFalse] = [b, c].map((branch) => productsIn(branch, depth));
    return (
      whenTrue &&
      whenFalse && [
        ...whenTrue.map((product) => product.with(axis, choose(a, product[axis], ZERO))),
        ...whenFalse.map((product) => product.with(axis, choose(a, ZERO, product[axis]))),
      ]
    );
  }
  if (factor.kind === "negate") return opened(a, depth)?.map((product) => product.with(0, minus(ZERO, product[0])));
  if (factor.kind !== "multiply") return undefined;
  return multiplied(productsIn(a, depth), productsIn(b, depth));
}

function multiplied(some: AxisProduct[] | undefined, others: AxisProduct[] | undefined): AxisProduct[] | undefined {
  if (!some || !others || some.length * others.length > 4 * MOST_PRODUCTS) return undefined;
  return some.flatMap((one) => others.map((other) => one.map((factor, axis) => times(factor, other[axis]))));
}

function productsIn(whole: Expression, depth: number): AxisProduct[] | undefined {
  const terms = isZero(whole) ? [] : summands(whole);
  const all: AxisProduct[] = [];
  if (terms.length > 4 * MOST_PRODUCTS) return undefined;
  for (const term of terms) {
    let products: AxisProduct[] | undefined = [[ONE, ONE, ONE]];
    for (const factor of factorsByAxis(term)) {
      const axis = axisOf(factor);
      products = multiplied(products, axis < 0 ? opened(factor, depth + 1) : [[ONE, ONE, ONE].with(axis, factor)]);
    }
    if (!products) return undefined;
    all.push(...products);
  }
  return merged(all);
}

const known = new WeakMap<Expression, AxisProduct[] | undefined>();

/** Undefined if its form does not allow that. */
export function axisProducts(whole: Expression): AxisProduct[] | undefined {
  if (!known.has(whole)) known.set(whole, productsIn(whole, 0));
  return known.get(whole);
}

export const productOf = (factors: AxisProduct) => factors.reduce(times);
