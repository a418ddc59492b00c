import {
  apply,
  bitOf,
  choose,
  type Expression,
  fold,
  isZero,
  minus,
  number,
  ONE,
  over,
  plus,
  times,
  ZERO,
} from "./expression.js";
import type { UnaryOperation } from "./operations.js";
import type { Instruction } from "./program.js";

const square = (a: Expression) => times(a, a);
const inverseRoot = (a: Expression) => over(ONE, apply("sqrt", a));
const gaussian = (a: Expression) => times(number(2 / Math.sqrt(Math.PI)), apply("exp", minus(ZERO, square(a))));

/** The slope of each function, from its argument and its own value. */
const SLOPES: Record<UnaryOperation, (a: Expression, value: Expression) => Expression> = {
  abs: (a) => choose(apply("less", a, ZERO), number(-1), ONE),
  floor: () => ZERO,
  sqrt: (_, value) => over(number(0.5), value),
  cbrt: (_, value) => over(number(1 / 3), square(value)),
  exp: (_, value) => value,
  expm1: (a) => apply("exp", a),
  log: (a) => over(ONE, a),
  log1p: (a) => over(ONE, plus(ONE, a)),
  log2: (a) => over(number(Math.LOG2E), a),
  log10: (a) => over(number(Math.LOG10E), a),
  sin: (a) => apply("cos", a),
  cos: (a) => minus(ZERO, apply("sin", a)),
  tan: (_, value) => plus(ONE, square(value)),
  asin: (a) => inverseRoot(minus(ONE, square(a))),
  acos: (a) => minus(ZERO, inverseRoot(minus(ONE, square(a)))),
  atan: (a) => over(ONE, plus(ONE, square(a))),
  sinh: (a) => apply("cosh", a),
  cosh: (a) => apply("sinh", a),
  tanh: (_, value) => minus(ONE, square(value)),
  asinh: (a) => inverseRoot(plus(square(a), ONE)),
  acosh: (a) => inverseRoot(minus(square(a), ONE)),
  atanh: (a) => over(ONE, minus(ONE, square(a))),
  erf: gaussian,
  erfc: (a) => minus(ZERO, gaussian(a)),
};

/** The exact derivative. A piecewise formula is differentiated piece by piece. */
export function differentiate(root: Expression, index: number): Expression {
  return fold<Expression>(root, (node, slopes) => (node.uses & bitOf(index) ? chainRule(node, slopes, index) : ZERO));
}

/** The derivative of a program's value. Of many by one program, each builds only on the nodes that its variable reaches. */
export function differentiateProgram(program: readonly Instruction[], index: number): Expression {
  const slopes = Array<Expression>(program.length).fill(ZERO);
  const isReached = (input: number) => slopes[input] !== ZERO;
  for (let i = 0; i < program.length; i++) {
    const { node, inputs } = program[i];
    if (inputs.length === 0 || inputs.some(isReached))
      slopes[i] = chainRule(
        node,
        inputs.map((input) => slopes[input]),
        index,
      );
  }
  return slopes[program.length - 1];
}

/** A node's derivative by one variable, from those of its arguments. */
function chainRule(node: Expression, [da, db, dc]: readonly Expression[], index: number): Expression {
  const [a, b] = node.args;
  switch (node.kind) {
    case "number":
      return ZERO;
    case "variable":
      return node.index === index ? ONE : ZERO;
    case "negate":
      return minus(ZERO, da);
    case "add":
      return plus(da, db);
    case "subtract":
      return minus(da, db);
    case "multiply":
      return plus(times(da, b), times(a, db));
    case "divide":
      return over(minus(da, times(node, db)), b);
    case "power": {
      const byBase = times(times(b, apply("power", a, minus(b, ONE))), da);
      return isZero(db) ? byBase : plus(byBase, times(times(node, apply("log", a)), db));
    }
    case "atan2":
      return over(minus(times(b, da), times(a, db)), plus(square(a), square(b)));
    case "min":
      return choose(apply("less", a, b), da, db);
    case "max":
      return choose(apply("less", a, b), db, da);
    case "select":
      return choose(a, db, dc);
    case "less":
    case "lessOrEqual":
    case "equal":
    case "mix":
      return ZERO;
    default:
      return times(SLOPES[node.kind](a, node), da);
  }
}
