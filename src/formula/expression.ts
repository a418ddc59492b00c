import { OPERATIONS, type Operation } from "./operations.js";

/** Variables are numbered: the three axes, time, and then the fields. */
export const VARIABLE_NAMES = ["x", "y", "z", "t"] as const;
export const TIME = 3;
export const SPACE_BITS = 0b0111;
export const TIME_BIT = 1 << TIME;
export const FIRST_FIELD = 4;
/** All fields share one bit. */
export const FIELD_BIT = 1 << FIRST_FIELD;
export const bitOf = (index: number) => 1 << Math.min(index, FIRST_FIELD);

interface Node {
  /** Bit i is set if the value depends on variable i. */
  readonly uses: number;
  readonly args: readonly Expression[];
}

/** An immutable graph: nodes may be shared. */
export type Expression =
  | (Node & { readonly kind: "number"; readonly value: number })
  | (Node & { readonly kind: "variable"; readonly index: number })
  | (Node & { readonly kind: Operation });

export function number(value: number): Expression {
  return { kind: "number", value, uses: 0, args: [] };
}

export const ZERO = number(0);
export const ONE = number(1);

export function variable(index: number): Expression {
  return { kind: "variable", index, uses: bitOf(index), args: [] };
}

export function constantValue(expression: Expression): number | undefined {
  return expression.kind === "number" ? expression.value : undefined;
}

/** Builds a node, and folds it if its outcome is already known. */
export function apply(kind: Operation, ...args: Expression[]): Expression {
  const a = constantValue(args[0]);
  let uses = 0;
  for (const arg of args) uses |= arg.uses;
  if (uses === 0)
    return number(OPERATIONS[kind](a ?? 0, constantValue(args[1] ?? ZERO) ?? 0, constantValue(args[2] ?? ZERO) ?? 0));
  if (kind === "select" && a !== undefined) return Number.isNaN(a) ? args[0] : args[a ? 1 : 2];
  return { kind, args, uses };
}

export const isZero = (expression: Expression) => constantValue(expression) === 0;

export function plus(a: Expression, b: Expression): Expression {
  return isZero(a) ? b : isZero(b) ? a : apply("add", a, b);
}

export function minus(a: Expression, b: Expression): Expression {
  return isZero(b) ? a : isZero(a) ? apply("negate", b) : apply("subtract", a, b);
}

export function times(a: Expression, b: Expression): Expression {
  if (isZero(a) || isZero(b)) return ZERO;
  return constantValue(a) === 1 ? b : constantValue(b) === 1 ? a : apply("multiply", a, b);
}

export function over(a: Expression, b: Expression): Expression {
  return isZero(a) || constantValue(b) === 1 ? a : apply("divide", a, b);
}

export function choose(test: Expression, a: Expression, b: Expression): Expression {
  return a === b || (isZero(a) && isZero(b)) ? a : apply("select", test, a, b);
}

/** Visits each node once, arguments first. It does not recurse: a long sum is as deep as it is long. */
export function fold<T>(
  root: Expression,
  visit: (node: Expression, args: T[]) => T,
  results = new Map<Expression, T>(),
): T {
  const stack = results.has(root) ? [] : [root];
  while (stack.length > 0) {
    const node = stack[stack.length - 1];
    const args: T[] = [];
    for (const arg of node.args) {
      const known = results.get(arg);
      if (known === undefined && !results.has(arg)) break;
      args.push(known as T);
    }
    if (args.length < node.args.length) stack.push(node.args[args.length]);
    else {
      results.set(node, visit(node, args));
      stack.pop();
    }
  }
  return results.get(root) as T;
}

/** Replaces every variable. Roots with the same replacement may share `done`, and so their common parts. */
export function substitute(
  root: Expression,
  replace: (index: number) => Expression,
  done?: Map<Expression, Expression>,
): Expression {
  return fold<Expression>(
    root,
    (node, args) =>
      node.kind === "number" ? node : node.kind === "variable" ? replace(node.index) : apply(node.kind, ...args),
    done,
  );
}
