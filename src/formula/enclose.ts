import { OPERATIONS, type Operation } from "./operations.js";
import type { Instruction } from "./program.js";

/** Interval arithmetic: bounds on a formula over a box, which show what samples could miss. */
export type Interval = readonly [low: number, high: number];

export const widthOf = ([low, high]: Interval) => high - low;
export const largestIn = ([low, high]: Interval) => Math.max(-low, high);

const ANYTHING: Interval = [-Infinity, Infinity];
const UNDECIDED: Interval = [0, 1];
const UNUSED: Interval = [0.5, 0.5];

const span = (...values: number[]): Interval => [Math.min(...values), Math.max(...values)];
const holdsZero = ([low, high]: Interval) => low <= 0 && high >= 0;
const magnitude = (a: Interval): Interval =>
  holdsZero(a) ? [0, Math.max(-a[0], a[1])] : span(Math.abs(a[0]), Math.abs(a[1]));
/** Whether phase + k period lies in the interval for some whole k. */
const reaches = ([low, high]: Interval, phase: number, period: number) =>
  !(Math.ceil((low - phase) / period) * period + phase > high);

/** The least argument of the functions that have one; below it they are NaN, which sampling reports. */
const DOMAIN_START: Partial<Record<Operation, number>> = { sqrt: 0, log: 0, log2: 0, log10: 0, log1p: -1, acosh: 1 };

function wave(f: (x: number) => number, crest: number, a: Interval): Interval {
  const first = f(a[0]);
  if (a[0] === a[1]) return [first, first];
  const last = f(a[1]);
  return [
    reaches(a, crest + Math.PI, 2 * Math.PI) ? -1 : Math.min(first, last),
    reaches(a, crest, 2 * Math.PI) ? 1 : Math.max(first, last),
  ];
}

function square(a: Interval): Interval {
  const most = Math.max(a[0] * a[0], a[1] * a[1]);
  return [holdsZero(a) ? 0 : Math.min(a[0] * a[0], a[1] * a[1]), most];
}

const spanOfFour = (p: number, q: number, r: number, s: number): Interval => [
  Math.min(p, q, r, s),
  Math.max(p, q, r, s),
];

function power(base: Interval, exponent: Interval): Interval {
  const n = exponent[0];
  if (n === 2 && exponent[1] === 2) return square(base);
  if (n !== exponent[1] || !Number.isInteger(n)) {
    return base[0] < 0 && n !== exponent[1] ? ANYTHING : corners("power", [Math.max(base[0], 0), base[1]], exponent);
  }
  if (n % 2 === 0) return corners("power", magnitude(base), exponent);
  return n < 0 && holdsZero(base) ? ANYTHING : corners("power", base, exponent);
}

/** Exact for an operation that is monotone in each argument. */
function corners(kind: Operation, a: Interval, b: Interval): Interval {
  const f = OPERATIONS[kind];
  const p = f(a[0], b[0], 0);
  const q = a[0] === a[1] ? p : f(a[1], b[0], 0);
  return b[0] === b[1] ? spanOfFour(p, q, p, q) : spanOfFour(p, q, f(a[0], b[1], 0), f(a[1], b[1], 0));
}

function bound(kind: Operation, a: Interval, b: Interval, c: Interval): Interval {
  switch (kind) {
    case "add":
      return [a[0] + b[0], a[1] + b[1]];
    case "subtract":
      return [a[0] - b[1], a[1] - b[0]];
    case "multiply":
      return spanOfFour(a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]);
    case "abs":
      return magnitude(a);
    case "cosh":
      return corners(kind, magnitude(a), b);
    case "sin":
      return wave(Math.sin, Math.PI / 2, a);
    case "cos":
      return wave(Math.cos, 0, a);
    case "tan":
      return reaches(a, Math.PI / 2, Math.PI) ? ANYTHING : corners(kind, a, b);
    case "divide":
      return holdsZero(b) ? ANYTHING : corners(kind, a, b);
    case "power":
      return power(a, b);
    case "atan2":
      return holdsZero(a) && b[0] <= 0 ? [-Math.PI, Math.PI] : corners(kind, a, b);
    case "mix":
      return UNDECIDED;
    case "equal":
      if (a[1] < b[0] || b[1] < a[0]) return [0, 0];
      return a[0] === a[1] && b[0] === b[1] ? [1, 1] : UNDECIDED;
    case "select":
      if (!holdsZero(a)) return b;
      return a[0] === a[1] ? c : span(...b, ...c);
    default: {
      const start = DOMAIN_START[kind];
      return corners(kind, start === undefined ? a : [Math.max(a[0], start), Math.max(a[1], start)], b);
    }
  }
}

/** Bounds on every instruction of a program, given bounds on the variables. */
export function enclose(program: readonly Instruction[], box: readonly Interval[]): Interval[] {
  const bounds: Interval[] = [];
  for (const { node, inputs } of program) {
    if (node.kind === "number") bounds.push([node.value, node.value]);
    else if (node.kind === "variable") bounds.push(box[node.index]);
    else {
      const a = bounds[inputs[0]];
      const b = inputs.length > 1 ? bounds[inputs[1]] : UNUSED;
      const isSquare = node.kind === "multiply" && inputs[0] === inputs[1];
      const found = isSquare ? square(a) : bound(node.kind, a, b, inputs.length > 2 ? bounds[inputs[2]] : UNUSED);
      bounds.push(found[0] <= found[1] ? found : ANYTHING);
    }
  }
  return bounds;
}

const SWITCHES: ReadonlySet<string> = new Set(["less", "lessOrEqual", "floor", "abs", "min", "max"]);

/** The switches whose value jumps. */
export const JUMPS: ReadonlySet<string> = new Set(["less", "lessOrEqual", "equal", "floor"]);

/** Whether an instruction can make a jump or a kink. */
export const isSwitch = ({ node }: Instruction) => SWITCHES.has(node.kind);

/** Whether a switch may change branch inside the box that gave these bounds. */
export function maySwitch(program: readonly Instruction[], bounds: readonly Interval[], index: number): boolean {
  const { node, inputs } = program[index];
  const a = bounds[inputs[0]];
  if (node.kind === "abs") return a[0] < 0 && a[1] > 0;
  if (node.kind === "min" || node.kind === "max") return a[0] < bounds[inputs[1]][1] && bounds[inputs[1]][0] < a[1];
  return bounds[index][0] !== bounds[index][1];
}
