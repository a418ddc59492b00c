import { apply, constantValue, type Expression, fold } from "./expression.js";

export interface Instruction {
  readonly node: Expression;
  /** Indices of earlier instructions. */
  readonly inputs: readonly number[];
}

/** Flattens expressions into one list of instructions, and says which gives each. Equal parts are computed once. */
export function flattenAll(roots: readonly Expression[]): { program: Instruction[]; results: number[] } {
  const program: Instruction[] = [];
  const known = new Map<string, number>();
  const visited = new Map<Expression, number>();
  const place = (node: Expression, inputs: number[]) => {
    const key = `${node.kind} ${node.kind === "number" ? node.value : node.kind === "variable" ? node.index : inputs}`;
    if (!known.has(key)) known.set(key, program.push({ node, inputs }) - 1);
    return known.get(key) as number;
  };
  return { program, results: roots.map((root) => fold(root, place, visited)) };
}

/** The last instruction is the value. */
export const flatten = (root: Expression) => flattenAll([root]).program;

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
        : apply(node.kind, ...args);
    },
    done,
  );
}
