import type { Lattice } from "../../formula/compile.js";
import { enclose, type Interval, isSwitch, largestIn, maySwitch } from "../../formula/enclose.js";
import { type Expression, TIME, TIME_BIT } from "../../formula/expression.js";
import { flatten, type Instruction } from "../../formula/program.js";
import type { Window } from "../../numerics/window.js";
import { resolution, timeAt } from "../../numerics/window.js";
import { POLYNOMIAL } from "../../problem/formula-traits.js";

/** Bounds can be too wide to ever settle a question, so each search has an allowance of them. */
const SWITCH_ALLOWANCE = 2000;
const PULSE_ALLOWANCE = 400;

const overhang = (outer: Interval, inner: Interval) => Math.max(inner[0] - outer[0], outer[1] - inner[1]);
const hull = (a: Interval, b: Interval): Interval => [Math.min(a[0], b[0]), Math.max(a[1], b[1])];

/** Whether `wide` reaches far beyond `seen`, by more than rounding. */
function escapes(wide: Interval, seen: Interval): boolean {
  return overhang(wide, seen) > 2 * (seen[1] - seen[0]) + 1e-12 * largestIn(seen);
}

/** Finds, by interval arithmetic, the moments in a formula that samples could step over. */
export class FormulaEvents {
  readonly #program: readonly Instruction[];
  readonly #box: Interval[];
  readonly #switches: number[];
  readonly #moving: number[];
  readonly #curved: number[];

  constructor(expression: Expression, lattice: Lattice) {
    this.#program = flatten(expression);
    this.#box = lattice.map((axis) => [axis[0], axis[axis.length - 1]]);
    const indices = (wanted: (instruction: Instruction) => boolean) =>
      this.#program.flatMap((instruction, i) => (instruction.node.uses & TIME_BIT && wanted(instruction) ? i : []));
    const sharesTheInstant = ({ node }: Instruction) =>
      lattice.every((axis, i) => axis.length === 1 || !(node.uses & (1 << i)));
    this.#switches = indices((instruction) => isSwitch(instruction) && sharesTheInstant(instruction));
    this.#moving = indices(() => true);
    this.#curved = indices(({ node }) => !POLYNOMIAL.has(node.kind));
  }

  #over(from: number, to: number): Interval[] {
    this.#box[TIME] = [from, to];
    return enclose(this.#program, this.#box);
  }

  /** The first time inside a window at which a condition, an abs, a min or the like changes branch everywhere at once. */
  firstSwitch(window: Window): number | undefined {
    if (this.#switches.length === 0) return undefined;
    let allowance = SWITCH_ALLOWANCE;
    const finest = resolution(window) / 4;
    const search = (from: number, to: number): number | undefined => {
      if (allowance-- < 0) return undefined;
      // A kink that falls exactly on a dividing time belongs to neither half, unless the halves overlap.
      const bounds = this.#over(from, to + finest);
      if (!this.#switches.some((i) => maySwitch(this.#program, bounds, i))) return undefined;
      const middle = from + (to - from) / 2;
      return to - from <= finest ? to : (search(from, middle) ?? search(middle, to));
    };
    const [from, to] = [timeAt(window, -1), timeAt(window, 1) - finest];
    return from < to ? search(from, to) : undefined;
  }

  /** Times between two samples in a row at which some part of the formula is far from its values at both. */
  pulsesAmong(times: readonly number[]): number[] {
    const found: number[] = [];
    if (this.#curved.length === 0) return found;
    let allowance = 0;
    const search = (a: number, atA: Interval[], b: number, atB: Interval[]): void => {
      const middle = a + (b - a) / 2;
      if (allowance-- < 0 || middle <= a || middle >= b) return;
      const across = this.#over(a, b);
      // Bounds also overshoot at any smooth peak; a pulse needs a function that changes abruptly as well.
      const abrupt = (i: number) =>
        !(Math.max(overhang(across[i], atA[i]), overhang(across[i], atB[i])) <= largestIn(across[i]) / 4) ||
        largestIn(across[i]) === Infinity;
      if (!this.#curved.some(abrupt)) return;
      const hiding = this.#moving.filter((i) => escapes(across[i], hull(atA[i], atB[i])));
      if (hiding.length === 0) return;
      const atMiddle = this.#over(middle, middle);
      if (hiding.some((i) => escapes(atMiddle[i], hull(atA[i], atB[i])))) found.push(middle);
      search(a, atA, middle, atMiddle);
      search(middle, atMiddle, b, atB);
    };
    const atTimes = times.map((time) => this.#over(time, time));
    for (let i = 1; i < times.length; i++) {
      allowance = PULSE_ALLOWANCE;
      search(times[i - 1], atTimes[i - 1], times[i], atTimes[i]);
    }
    return found.sort((a, b) => a - b);
  }
}
