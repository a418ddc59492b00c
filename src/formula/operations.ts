import { erf, erfc } from "./erf.js";
import { mix } from "./mix.js";

/** A comparison with NaN is NaN, so that a condition cannot turn a fault into a plausible number. */
const truth = (holds: boolean, a: number, b: number) => (Number.isNaN(a) || Number.isNaN(b) ? Number.NaN : +holds);

/** The functions of one argument that a formula may call by name. */
export const UNARY = {
  abs: Math.abs,
  floor: Math.floor,
  sqrt: Math.sqrt,
  cbrt: Math.cbrt,
  exp: Math.exp,
  expm1: Math.expm1,
  log: Math.log,
  log1p: Math.log1p,
  log2: Math.log2,
  log10: Math.log10,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  asinh: Math.asinh,
  acosh: Math.acosh,
  atanh: Math.atanh,
  erf,
  erfc,
};

const PRIMITIVES = {
  ...UNARY,
  mix: (a: number, b: number) => mix(a, b),
  negate: (a: number) => -a,
  add: (a: number, b: number) => a + b,
  subtract: (a: number, b: number) => a - b,
  multiply: (a: number, b: number) => a * b,
  divide: (a: number, b: number) => a / b,
  power: (a: number, b: number) => a ** b,
  atan2: (a: number, b: number) => Math.atan2(a, b),
  min: (a: number, b: number) => Math.min(a, b),
  max: (a: number, b: number) => Math.max(a, b),
  less: (a: number, b: number) => truth(a < b, a, b),
  lessOrEqual: (a: number, b: number) => truth(a <= b, a, b),
  equal: (a: number, b: number) => truth(a === b, a, b),
  select: (test: number, a: number, b: number) => (Number.isNaN(test) ? test : test ? a : b),
};

export type UnaryOperation = keyof typeof UNARY;
export type Operation = keyof typeof PRIMITIVES;

/** Everything in a formula reduces to these. Unused arguments are ignored. */
export const OPERATIONS: Record<Operation, (a: number, b: number, c: number) => number> = PRIMITIVES;
