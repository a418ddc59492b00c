import { apply, constantValue, type Expression, fold } from "./expression.js";

export interface Instruction {
  readonly node: Expression;
  /** Indices of earlier instructions. */
  readonly inputs: readonly number[];
}

/** A small whole number is a far quicker key than a string. */
const keyOf = (inputs: readonly number[]) =>
  inputs.length === 1
    ? inputs[0]
    : inputs.length === 2 && inputs[1] < 2 ** 15
      ? inputs[0] * 2 ** 15 + inputs[1]
      : inputs.join();

/** Flattens expressions into one list of instructions, and says which gives each. Equal parts are computed once. */
export function flattenAll(roots: readonly Expression[]): { program: Instruction[]; results: number[] } {
  const program: Instruction[] = [];
  /** For each kind, by value, variable or inputs. */
  const known: Partial<Record<Expression["kind"], Map<number | string, number>>> = {};
  const visited = new Map<Expression, number>();
  const place = (node: Expression, inputs: number[]) => {
    const key = node.kind === "number" ? node.value : node.kind === "variable" ? node.index : keyOf(inputs);
    known[node.kind] ??= new Map();
    const alike = known[node.kind] as Map<number | string, number>;
    const index = alike.get(key) ?? program.push({ node, inputs }) - 1;
    alike.set(key, index);
    return index;
  };
  return { program, results: roots.map((root) => fold(root, place, visited)) };
}

/** Many checks read the same formula. */
const flattened = new WeakMap<Expression, Instruction[]>();

/** The last instruction is the value. */
export function flatten(root: Expression): readonly Instruction[] {
  const program = flattened.get(root) ?? flattenAll([root]).program;
  flattened.set(root, program);
  return program;
}

/** Writes small whole powers as products, which cost a twentieth of a call to pow. Roots may share `done`. */
export function expandPowers(root: Expression, done?: Map<Expression, Expression>): Expression {
  const raise = (base: Expression, exponent: number): Expression => {
    if (exponent === 1) return base;
    const half = raise(base, exponent >> 1);
    const even = apply("multiply", half, half);
    return exponent % 2 ? apply("multiply", even, base) : even;
  };
  return fold<Expression>(
    root,
    (node, args) => {
      if (node.kind === "number" || node.kind === "variable") return node;
      const exponent = node.kind === "power" ? (constantValue(args[1]) ?? 0) : 0;
      return Number.isInteger(exponent) && exponent >= 1 && exponent <= 8
        ? raise(args[0], exponent)
        : args.every((arg, i) => arg === node.args[i])
          ? node
          : apply(node.kind, ...args);
    },
    done,
  );
}
