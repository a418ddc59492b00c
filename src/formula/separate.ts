import {
  choose,
  type Expression,
  fold,
  isZero,
  minus,
  ONE,
  over,
  plus,
  SPACE_BITS,
  TIME_BIT,
  times,
  ZERO,
} from "./expression.js";

/** A fixed shape in space times a signal in time. */
export interface Product {
  readonly shape: Expression;
  readonly signal: Expression;
}

/** Beyond this, sampling the whole formula is the cheaper way. */
const MOST_PRODUCTS = 4;

type Sum = Product[] | undefined;

/** Adds up the products that share a steady signal or a uniform shape. */
function gather(products: Product[]): Sum {
  let [steady, uniform] = [ZERO, ZERO];
  const rest: Product[] = [];
  for (const product of products) {
    const { shape, signal } = product;
    if (signal.uses === 0) steady = plus(steady, times(shape, signal));
    else if (shape.uses === 0) uniform = plus(uniform, times(shape, signal));
    else rest.push(product);
  }
  if (!isZero(uniform) && steady.uses === 0) [steady, uniform] = [ZERO, plus(uniform, steady)];
  if (!isZero(steady)) rest.push({ shape: steady, signal: ONE });
  if (!isZero(uniform)) rest.push({ shape: ONE, signal: uniform });
  return rest.length <= MOST_PRODUCTS ? rest : undefined;
}

const negated = (sum: Product[]) => sum.map(({ shape, signal }) => ({ shape: minus(ZERO, shape), signal }));

function selected(test: Expression, whenTrue: Sum, whenFalse: Sum, depth = 0): Sum {
  if (!whenTrue || !whenFalse || depth > 8) return undefined;
  if (test.kind === "number") return Number.isNaN(test.value) ? undefined : test.value ? whenTrue : whenFalse;
  if (test.uses & SPACE_BITS && test.uses & TIME_BIT) {
    if (test.kind !== "select") return undefined;
    // "and" and "or" are selects themselves: decide the outer test first.
    const [outer, ...branches] = test.args;
    const [first, second] = branches.map((branch) => selected(branch, whenTrue, whenFalse, depth + 1));
    return selected(outer, first, second, depth + 1);
  }
  const part = test.uses & TIME_BIT ? "signal" : "shape";
  return gather([
    ...whenTrue.map((product) => ({ ...product, [part]: choose(test, product[part], ZERO) })),
    ...whenFalse.map((product) => ({ ...product, [part]: choose(test, ZERO, product[part]) })),
  ]);
}

/** Writes an expression as a short sum of products, if its form allows. The shapes then need sampling only once. */
export function separate(root: Expression): Sum {
  return fold<Sum>(root, (node, [a, b, c]) => {
    if (!(node.uses & TIME_BIT)) return gather([{ shape: node, signal: ONE }]);
    if (!(node.uses & SPACE_BITS)) return [{ shape: ONE, signal: node }];
    if (node.kind === "select") return selected(node.args[0], b, c);
    if (a && node.kind === "negate") return negated(a);
    if (!a || !b) return undefined;
    if (node.kind === "add") return gather([...a, ...b]);
    if (node.kind === "subtract") return gather([...a, ...negated(b)]);
    const combine = node.kind === "multiply" ? times : node.kind === "divide" && b.length === 1 ? over : undefined;
    if (!combine) return undefined;
    return gather(
      a.flatMap((p) => b.map((q) => ({ shape: combine(p.shape, q.shape), signal: combine(p.signal, q.signal) }))),
    );
  });
}
