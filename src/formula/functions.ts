import { apply, type Expression, number, ONE, ZERO } from "./expression.js";
import { UNARY, type UnaryOperation } from "./operations.js";

export interface FormulaFunction {
  /** The least and the greatest number of arguments. */
  readonly arity: readonly [number, number];
  readonly build: (...args: Expression[]) => Expression;
}

const fixed = (build: FormulaFunction["build"]): FormulaFunction => ({ arity: [build.length, build.length], build });
const unary = (name: UnaryOperation) => fixed((a) => apply(name, a));
const reciprocal = (name: UnaryOperation) => fixed((a) => apply("divide", ONE, apply(name, a)));
const chained = (pair: (a: Expression, b: Expression) => Expression): FormulaFunction => ({
  arity: [2, 100],
  build: (...args) => args.reduce((a, b) => pair(a, b)),
});

const square = (a: Expression) => apply("power", a, number(2));
const step = fixed((a) => apply("lessOrEqual", ZERO, a));

/** The floored remainder: it has the sign of the divisor, so a cycle carries on through negative times. */
export function modulo(a: Expression, b: Expression): Expression {
  return apply("subtract", a, apply("multiply", b, apply("floor", apply("divide", a, b))));
}

export const FUNCTIONS: ReadonlyMap<string, FormulaFunction> = new Map([
  ...(Object.keys(UNARY) as UnaryOperation[]).map((name) => [name, unary(name)] as const),
  ["ln", unary("log")],
  ["sec", reciprocal("cos")],
  ["csc", reciprocal("sin")],
  ["cot", reciprocal("tan")],
  ["sech", reciprocal("cosh")],
  ["ceil", fixed((a) => apply("negate", apply("floor", apply("negate", a))))],
  ["round", fixed((a) => apply("floor", apply("add", a, number(0.5))))],
  ["sign", fixed((a) => apply("subtract", apply("less", ZERO, a), apply("less", a, ZERO)))],
  ["step", step],
  ["heaviside", step],
  ["mod", fixed(modulo)],
  ["pow", fixed((a, b) => apply("power", a, b))],
  ["atan2", fixed((y, x) => apply("atan2", y, x))],
  ["min", chained((a, b) => apply("min", a, b))],
  ["max", chained((a, b) => apply("max", a, b))],
  ["hypot", chained((a, b) => apply("sqrt", apply("add", square(a), square(b))))],
  ["clamp", fixed((a, low, high) => apply("min", apply("max", a, low), high))],
]);
