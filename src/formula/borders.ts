import { differentiate } from "./differentiate.js";
import { enclose, type Interval, isSwitch, maySwitch } from "./enclose.js";
import { type Expression, isZero, minus, plus, SPACE_BITS, ZERO } from "./expression.js";
import { flatten, flattenAll, type Instruction } from "./program.js";
import { compileScalar, type ScalarFormula } from "./scalar.js";

/** Bounds over a box: on a function, and on its slope along each axis. */
export interface BorderBounds {
  readonly value: Interval;
  readonly slopes: readonly Interval[];
  readonly mayBend: boolean;
}

/** A smooth function of the place, whose sign decides a comparison. A shape's surface is made of the zeros of its borders. */
export class Border {
  readonly value: ScalarFormula;
  readonly slopes: readonly ScalarFormula[];
  readonly #program: readonly Instruction[];
  readonly #results: readonly number[];
  readonly #switches: readonly number[];

  constructor(formulas: readonly Expression[]) {
    [this.value, ...this.slopes] = formulas.map(compileScalar);
    ({ program: this.#program, results: this.#results } = flattenAll(formulas));
    // Those of the slopes come after the value's own.
    this.#switches = [...this.#program.keys()].filter((i) => i <= this.#results[0] && isSwitch(this.#program[i]));
  }

  over(box: readonly Interval[]): BorderBounds {
    const bounds = enclose(this.#program, box);
    const [value, ...slopes] = this.#results.map((result) => bounds[result]);
    return { value, slopes, mayBend: this.#switches.some((i) => maySwitch(this.#program, bounds, i)) };
  }
}

const MOST_PIECES = 64;

/** a - b, as one function for each branch of a max, a min or an abs that stands outermost, and for each factor. Their zeros hold its own. */
function smoothPieces(a: Expression, b: Expression, found: Expression[]): void {
  const [first, second] = a.args;
  if (found.length > MOST_PIECES) found.push(minus(a, b));
  else if (a.kind === "max" || a.kind === "min") for (const branch of a.args) smoothPieces(branch, b, found);
  else if (a.kind === "abs") for (const branch of [first, minus(ZERO, first)]) smoothPieces(branch, b, found);
  else if (isZero(b) && (a.kind === "multiply" || (a.kind === "power" && second.uses === 0)))
    for (const factor of new Set(a.args)) smoothPieces(factor, b, found);
  else if (a.kind === "subtract" && second.uses === 0 && b.uses === 0) smoothPieces(first, plus(b, second), found);
  else if (b.kind === "max" || b.kind === "min" || b.kind === "abs") smoothPieces(b, a, found);
  else found.push(minus(a, b));
}

/** `onStairs` is told of a comparison that changes only by the jumps of a rounding, and so has no border. */
export function bordersOf(condition: Expression, dimensions: number, onStairs?: () => void): Border[] {
  const pieces: Expression[] = [];
  for (const { node } of flatten(condition)) {
    const [a, b] = node.args;
    // A border's zero counts as positive, and a <= b is the opposite of b < a.
    if (node.uses & SPACE_BITS && node.kind === "less") smoothPieces(a, b, pieces);
    if (node.uses & SPACE_BITS && node.kind === "lessOrEqual") smoothPieces(b, a, pieces);
  }
  return pieces.flatMap((piece) => {
    const slopes = Array.from({ length: dimensions }, (_, axis) => differentiate(piece, axis));
    if (!slopes.every(isZero)) return new Border([piece, ...slopes]);
    if (flatten(piece).some(({ node }) => node.kind === "floor")) onStairs?.();
    return [];
  });
}
