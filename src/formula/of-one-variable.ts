import { extent, range } from "../numerics/vectors.js";
import type { Interval } from "./enclose.js";
import { enclose, isSwitch, widthOf } from "./enclose.js";
import type { Expression } from "./expression.js";
import { apply, ZERO } from "./expression.js";
import type { Instruction } from "./program.js";
import { flatten } from "./program.js";
import { compileScalar } from "./scalar.js";

/** A formula in one variable, as a function to integrate. Its jumps, kinks and narrow peaks are found from its form. */

/** Places at which a range is looked at for a change of branch. */
const LOOKS = 12;
const HALVINGS = 60;

export class OfOneVariable {
  readonly at: (x: number) => number;
  readonly #program: readonly Instruction[];
  readonly #index: number;
  /** For each switch, the branch that it is on. */
  readonly #branches: ((x: number) => number)[];

  /** A table's tree of conditions is `isTabulated`: its kinks are known, and it hides nothing. */
  constructor(expression: Expression, index: number, isTabulated = false) {
    const variables = new Float64Array(index + 1);
    const along = (formula: Expression) => {
      const compiled = compileScalar(formula);
      return (x: number) => {
        variables[index] = x;
        return compiled(variables);
      };
    };
    this.at = along(expression);
    this.#index = index;
    this.#program = isTabulated ? [] : flatten(expression);
    this.#branches = this.#program.filter(isSwitch).map(({ node }) => {
      const [a, b = ZERO] = node.args;
      return along(node.kind === "abs" || node.kind === "min" || node.kind === "max" ? apply("less", a, b) : node);
    });
  }

  /** Whether it has a condition, an abs, a min or the like. */
  get switches(): boolean {
    return this.#branches.length > 0;
  }

  #agree(one: number, other: number): boolean {
    const kindAt = (x: number) => (Number.isFinite(this.at(x)) ? +(this.at(x) >= 0) : 2);
    return kindAt(one) === kindAt(other) && this.#branches.every((branch) => Object.is(branch(one), branch(other)));
  }

  /** A place at which it changes branch or sign, or stops being finite. */
  breakBetween(from: number, to: number): number | undefined {
    const looks = [...range(LOOKS).map((i) => from + ((i + 1) / LOOKS) * (to - from)), ...this.suspects(from, to)];
    let far = looks.find((x) => !this.#agree(from, x));
    if (far === undefined) return undefined;
    for (let [near, step] = [from, 0]; step < HALVINGS; step++) {
      const middle: number = near / 2 + far / 2;
      if (this.#agree(from, middle)) near = middle;
      else far = middle;
    }
    return far;
  }

  #bounds(within: Interval): Interval {
    return enclose(this.#program, Array(this.#index + 1).fill(within)).at(-1) as Interval;
  }

  /** Whether it surely keeps its sign, and stays between its values at the two ends. */
  staysBetweenEnds(from: number, to: number): boolean {
    const [least, most] = extent([this.at(from), this.at(to)]);
    const [low, high] = this.#bounds(extent([from, to]));
    const slack = 1e-9 * (most - least);
    return (
      !this.switches && least >= 0 === most >= 0 && low >= least - slack && high <= most + slack && slack < Infinity
    );
  }

  /** The midpoints on the way down to where its bounds stay the widest. */
  suspects(from: number, to: number): number[] {
    const spread = (within: Interval) => widthOf(this.#bounds(within));
    const found: number[] = [];
    for (let [low, high] = extent([from, to]); this.#program.length > 0 && found.length < HALVINGS / 2; ) {
      const middle = low / 2 + high / 2;
      found.push(middle);
      if (spread([low, middle]) > spread([middle, high])) high = middle;
      else low = middle;
    }
    return found;
  }
}
