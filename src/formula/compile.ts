import { type Expression, TIME } from "./expression.js";
import { OPERATIONS, type Operation } from "./operations.js";
import { expandPowers, flatten } from "./program.js";

/** Coordinates along each axis; the points are all their combinations, x fastest. Those of a slab come with the `whole` axis's. */
export type Lattice = readonly (ArrayLike<number> & { readonly whole?: Float64Array })[];

/** Writes a value for each point of a lattice. */
export type Sampler = (lattice: Lattice, time: number, out: Float64Array) => void;

type BlockLoop = (count: number, out: Float64Array, a: Float64Array, b: Float64Array, c: Float64Array) => void;

const LONGEST_BLOCK = 128;
const REGISTER_BUDGET = 1 << 19;
const ORIGIN = [0];

/** The commonest operations get loops of their own, so that the engine inlines them. */
const INLINED: Partial<Record<Operation, BlockLoop>> = {
  add(count, out, a, b) {
    for (let i = 0; i < count; i++) out[i] = a[i] + b[i];
  },
  subtract(count, out, a, b) {
    for (let i = 0; i < count; i++) out[i] = a[i] - b[i];
  },
  multiply(count, out, a, b) {
    for (let i = 0; i < count; i++) out[i] = a[i] * b[i];
  },
  divide(count, out, a, b) {
    for (let i = 0; i < count; i++) out[i] = a[i] / b[i];
  },
  negate(count, out, a) {
    for (let i = 0; i < count; i++) out[i] = -a[i];
  },
  exp(count, out, a) {
    for (let i = 0; i < count; i++) out[i] = Math.exp(a[i]);
  },
  sin(count, out, a) {
    for (let i = 0; i < count; i++) out[i] = Math.sin(a[i]);
  },
  cos(count, out, a) {
    for (let i = 0; i < count; i++) out[i] = Math.cos(a[i]);
  },
};

/** For a short block this is quicker than `fill`. */
function spread(out: Float64Array | undefined, value: number, count: number): void {
  if (out) for (let i = 0; i < count; i++) out[i] = value;
}

function loopFor(kind: Operation): BlockLoop {
  const operation = OPERATIONS[kind];
  return (
    INLINED[kind] ??
    ((count, out, a, b, c) => {
      for (let i = 0; i < count; i++) out[i] = operation(a[i], b[i], c[i]);
    })
  );
}

/**
 * Compiles an expression to a list of loops, each over a block of points along one axis.
 * A loop runs again only when a variable that it uses has changed, so `sin(x)*cos(y)` takes few sines.
 */
export function compile(expression: Expression): Sampler {
  const program = flatten(expandPowers(expression));
  const block = Math.max(4, Math.min(LONGEST_BLOCK, Math.floor(REGISTER_BUDGET / program.length)));
  const storage = new Float64Array(block * program.length);
  const registers = program.map((_, i) => storage.subarray(i * block, (i + 1) * block));
  const variables: (Float64Array | undefined)[] = [];
  /** The variables of what reads each value. One that is the same along a block is spread over it only for a reader that is not. */
  const readWith = program.map((_, i): number => (i === program.length - 1 ? -1 : 0));
  for (const { node, inputs } of program) for (const input of inputs) readWith[input] |= node.uses;
  const steps = program.flatMap(({ node, inputs }, i) => {
    const out = registers[i];
    if (node.kind === "number") out.fill(node.value);
    if (node.kind === "variable") variables[node.index] = out;
    if (node.kind === "number" || node.kind === "variable") return [];
    const [a, b = a, c = a] = inputs.map((input) => registers[input]);
    return [{ loop: loopFor(node.kind), uses: node.uses, readWith: readWith[i], out, a, b, c }];
  });
  const result = registers[program.length - 1];

  function run(changed: number, blockBit: number, count: number): void {
    for (const { loop, uses, readWith, out, a, b, c } of steps) {
      if (!(uses & changed)) continue;
      loop(uses & blockBit ? count : 1, out, a, b, c);
      if (readWith & ~uses & blockBit) spread(out, out[0], count);
    }
  }

  return (lattice, time, out) => {
    // Blocks run along the first axis with more than one point; on a wall that need not be x.
    const first = Math.max(
      0,
      lattice.findIndex((axis) => axis.length > 1),
    );
    const second = (first + 1) % 3;
    const third = (first + 2) % 3;
    const along = lattice[first];
    const rows = lattice[second] ?? ORIGIN;
    const planes = lattice[third] ?? ORIGIN;
    const blockValues = variables[first];
    for (let from = 0; from < along.length; from += block) {
      const count = Math.min(block, along.length - from);
      if (blockValues) for (let i = 0; i < count; i++) blockValues[i] = along[from + i];
      spread(variables[TIME], time, count);
      for (let k = 0, changed = -1; k < planes.length; k++, changed |= 1 << third) {
        spread(variables[third], planes[k], count);
        for (let j = 0; j < rows.length; j++, changed = 1 << second) {
          spread(variables[second], rows[j], count);
          run(changed, 1 << first, count);
          const start = (k * rows.length + j) * along.length + from;
          for (let i = 0; i < count; i++) out[start + i] = result[i];
        }
      }
    }
  };
}
