import type { Instruction } from "../formula/program.js";
import { Lanewise } from "./constants.js";
import { CONTROL, F64X2, I32, localGet, localSet, splat, V128 } from "./instructions.js";

/** What the two forms of a generated kernel share. */

export interface Listing {
  readonly program: readonly Instruction[];
  /** For a number or a variable: the address of its array, or of its one value. */
  readonly locate: (instruction: Instruction) => { readonly address: number; readonly uniform: boolean };
  readonly stores: readonly (readonly [address: number, instruction: number])[];
  /** The largest size of each goes to `results`, as an f64x2. It is NaN if any value is not finite. */
  readonly maxima: readonly number[];
}

const UNARY_INSTRUCTIONS: Record<string, number[]> = {
  floor: F64X2.floor,
  abs: F64X2.abs,
  negate: F64X2.neg,
  sqrt: F64X2.sqrt,
};
const BINARY_INSTRUCTIONS: Record<string, number[]> = {
  add: F64X2.add,
  subtract: F64X2.sub,
  multiply: F64X2.mul,
  divide: F64X2.div,
  min: F64X2.min,
  max: F64X2.max,
};
const COMPARISONS: Record<string, number[]> = { equal: F64X2.eq, less: F64X2.lt, lessOrEqual: F64X2.le };
/** The module's functions, two of them imported. Each has the type of the same number. */
export const FUNCTION_INDEX = { exponential: 0, lanewise: 1, run: 2 };
/** The parameters of `run`. */
export const [FROM, TO, RESULTS] = [0, 1, 2];

/** Leaves an operation's value on the stack. A condition on NaN gives all ones, which is NaN. */
export function operation(kind: string, [a, b = a, c]: number[][]): number[] {
  const orNaN = (value: number[]) => [...value, ...value, ...F64X2.ne, ...V128.or];
  if (kind in UNARY_INSTRUCTIONS) return [...a, ...UNARY_INSTRUCTIONS[kind]];
  if (kind in BINARY_INSTRUCTIONS) return [...a, ...b, ...BINARY_INSTRUCTIONS[kind]];
  if (kind in COMPARISONS)
    return [...a, ...b, ...COMPARISONS[kind], ...splat(1), ...V128.and, ...orNaN(a), ...orNaN(b)];
  if (kind === "select") return [...b, ...c, ...a, ...splat(0), ...F64X2.ne, ...V128.bitselect, ...orNaN(a)];
  if (kind === "exp") return [...a, CONTROL.call, FUNCTION_INDEX.exponential];
  return [...a, ...b, I32.const, Lanewise[kind as keyof typeof Lanewise], CONTROL.call, FUNCTION_INDEX.lanewise];
}

/** Ends a loop's body: moves on by one f64x2, and goes round again if there is more. */
export const NEXT_PAIR = [
  ...localGet(FROM),
  I32.const,
  16,
  I32.add,
  ...localSet(FROM),
  ...localGet(FROM),
  ...localGet(TO),
  I32.lt_u,
  CONTROL.br_if,
  0,
];
