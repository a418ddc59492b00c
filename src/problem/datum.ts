import { ProblemError } from "../errors.js";
import { compile, type Lattice, type Sampler } from "../formula/compile.js";
import {
  constantValue,
  type Expression,
  isZero,
  number,
  over,
  plus,
  SPACE_BITS,
  TIME_BIT,
  times,
  ZERO,
} from "../formula/expression.js";
import { brief, describe, describePoint } from "../wording.js";
import { keptIn } from "./collections.js";
import type { ValueFunction } from "./types.js";

/** A multiple of a table over time alone, plus a constant. It is a polynomial of this degree between its knots. */
export interface TableSignal {
  readonly degree: number;
  at(time: number): number;
}

/** A value that may vary in space and time, whatever form the user gave it in. */
export interface Datum {
  /** The key that it came from, for messages. */
  readonly path: string;
  /** The names of the axes, for messages, if they may not be x, y and z. */
  readonly axes?: readonly string[];
  /** Absent for a table, and for a user's function, of which only samples are known. */
  readonly expression?: Expression;
  /** For a table, and for what is made of one: the variables that it uses, and the times and the places along each axis at which it may bend. */
  readonly table?: {
    readonly uses: number;
    readonly times: Float64Array | undefined;
    /** What to add if a run needs other times. */
    readonly beyond?: string;
    readonly knots?: readonly (Float64Array | undefined)[];
  };
  /** A signal comes with the sampler, so that a copy which samples otherwise has none. */
  readonly sample: Sampler & { readonly signal?: TableSignal };
}

/** The variables that a datum depends on. A function may use any. */
export const usesOf = ({ expression, table }: Datum) => expression?.uses ?? table?.uses ?? SPACE_BITS | TIME_BIT;

export const moves = (datum: Datum) => (usesOf(datum) & TIME_BIT) !== 0;

export const isZeroDatum = ({ expression }: Datum) => !!expression && isZero(expression);

/** What is still known of a blend of data, if one of them moves as a table does and the rest hold still. */
function tableOf(parts: readonly Datum[]): Datum["table"] {
  const moving = parts.filter(moves);
  if (moving.length > 1 || moving.some(({ table }) => !table)) return undefined;
  return {
    uses: parts.reduce((bits, part) => bits | usesOf(part), 0),
    times: moving[0]?.table?.times,
    beyond: moving[0]?.table?.beyond,
    knots: parts.find(({ table }) => table?.knots?.some(Boolean))?.table?.knots,
  };
}

/** Many checks sample the same formula. */
const samplers = new WeakMap<Expression, Sampler>();

function samplerOf(expression: Expression): Sampler {
  if (expression.kind === "number") return (lattice, _, out) => out.fill(expression.value, 0, latticeSize(lattice));
  return keptIn(samplers, expression, () => compile(expression));
}

export function formulaDatum(expression: Expression, path: string): Datum {
  let sampler: Sampler | undefined;
  return {
    path,
    expression,
    sample(lattice, time, out) {
      sampler ??= samplerOf(expression);
      sampler(lattice, time, out);
    },
  };
}

/** For a user's function that has returned no number. */
export function refuseResult(path: string, value: unknown): never {
  throw new ProblemError(path, `the function returned ${describe(value)}. It must return a number.`);
}

export function functionDatum(given: ValueFunction, axes: readonly string[], path: string): Datum {
  const dimensions = axes.length;
  if (given.length > dimensions + 1) {
    const names = [...axes, "t"].join(", ");
    throw new ProblemError(
      path,
      `the function takes ${given.length} arguments, but in ${dimensions}D it gets (${names}).`,
    );
  }
  return {
    path,
    axes,
    sample([xs, ys = [0], zs = [0]], t, out) {
      for (let k = 0, index = 0; k < zs.length; k++) {
        for (let j = 0; j < ys.length; j++) {
          for (let i = 0; i < xs.length; i++) {
            const value: unknown =
              dimensions === 1
                ? given(xs[i], t)
                : dimensions === 2
                  ? given(xs[i], ys[j], t)
                  : given(xs[i], ys[j], zs[k], t);
            if (typeof value !== "number") refuseResult(path, value);
            out[index++] = value;
          }
        }
      }
    },
  };
}

export function latticeSize(lattice: Lattice): number {
  return lattice.reduce((product, axis) => product * axis.length, 1);
}

export const zerosOn = (lattice: Lattice): Float64Array => new Float64Array(latticeSize(lattice));

/** A new array, which is not checked. */
export function samplesOf(datum: Datum, lattice: Lattice, time: number): Float64Array {
  const values = zerosOn(lattice);
  datum.sample(lattice, time, values);
  return values;
}

/** The coordinates of a lattice's point. */
export function pointAt(lattice: Lattice, index: number): number[] {
  let rest = index;
  return lattice.map((axis) => {
    const coordinate = axis[rest % axis.length];
    rest = Math.floor(rest / axis.length);
    return coordinate;
  });
}

function signalOf(parts: readonly (readonly [weight: number, datum: Datum])[]): TableSignal | undefined {
  const [
    [
      factor,
      {
        sample: { signal },
      },
    ],
    ...others
  ] = parts.filter(([, { expression }]) => expression?.kind !== "number");
  const offset = parts.reduce(
    (sum, [weight, { expression }]) => sum + weight * (constantValue(expression ?? ZERO) ?? 0),
    0,
  );
  return signal && others.length === 0
    ? { degree: signal.degree, at: (time) => factor * signal.at(time) + offset }
    : undefined;
}

/** A weighted sum of data. It is a formula if they all are. */
export function sumOf(parts: readonly (readonly [weight: number, datum: Datum])[], path: string): Datum {
  const present = parts.filter(([weight]) => weight !== 0);
  if (present.length === 1 && present[0][0] === 1) return { ...present[0][1], path };
  const terms = present.flatMap(([weight, { expression }]) => (expression ? times(number(weight), expression) : []));
  if (terms.length === present.length) return formulaDatum(terms.reduce(plus, ZERO), path);
  let part = new Float64Array(0);
  const sample: Sampler = (lattice, time, out) => {
    const size = latticeSize(lattice);
    if (part.length < size) part = new Float64Array(size);
    out.fill(0, 0, size);
    for (const [weight, datum] of present) {
      datum.sample(lattice, time, part);
      for (let i = 0; i < size; i++) out[i] += weight * part[i];
    }
  };
  return {
    path,
    table: tableOf(present.map(([, datum]) => datum)),
    sample: Object.assign(sample, { signal: signalOf(present) }),
  };
}

export function quotient(top: Datum, bottom: Datum): Datum {
  if (isZeroDatum(top)) return top;
  if (top.expression && bottom.expression) return formulaDatum(over(top.expression, bottom.expression), top.path);
  return {
    path: top.path,
    table: tableOf([top, bottom]),
    sample(lattice, time, out) {
      top.sample(lattice, time, out);
      const divisors = samplesOf(bottom, lattice, time);
      for (let i = 0; i < divisors.length; i++) out[i] /= divisors[i];
    },
  };
}

/** Says where samples are not finite, if they are not. */
export function findFault(
  values: Float64Array,
  lattice: Lattice,
  time: number,
  axes?: readonly string[],
): string | undefined {
  for (let i = 0, size = latticeSize(lattice); i < size; i++) {
    if (Number.isFinite(values[i])) continue;
    const place = describePoint(pointAt(lattice, i), axes);
    const advice = "It must be finite everywhere: correct it, or guard it as in `x > 0 ? sqrt(x) : 0`.";
    return `is ${values[i]} at ${place}, t = ${brief(time, 6)}. ${advice}`;
  }
  return undefined;
}

/** Samples a datum as input: a value that is not finite is a ProblemError. */
export function sampleInput(datum: Datum, lattice: Lattice, time: number, out = zerosOn(lattice)): Float64Array {
  datum.sample(lattice, time, out);
  if (datum.expression?.uses === 0 && Number.isFinite(out[0])) return out;
  const fault = findFault(out, lattice, time, datum.axes);
  if (fault) throw new ProblemError(datum.path, fault);
  return out;
}
