import { withExactSum } from "../numerics/exact-sum.js";
import type { Face } from "../numerics/indexing.js";
import { type AxisOperator, scaledStencil } from "../scheme/operator.js";
import type { Arena } from "./arena.js";
import { Lanes, type Split } from "./lanes.js";

export const STAGES = 6;
/** Of each term's polynomial. */
export const COEFFICIENTS = 7;
const WEIGHTS = STAGES * COEFFICIENTS;
const VOLUME = 6;

/** An array of forcing, over the volume or over a face. */
export interface Load {
  readonly values: Float64Array;
  readonly face?: Face;
  /** What a unit value adds to the rates of change at the point nearest the face, and at the next. */
  readonly lift: readonly [number, number];
}

const siteOf = ({ face }: Load) => (face ? 2 * face.axis + face.side : VOLUME);

/** The stencil kernels, set up for one operator. Every array given to it must be in its arena. */
export class Sweeper {
  readonly #arena: Arena;
  readonly #plan: number;
  readonly #lanes: Lanes;
  readonly #split: Split;
  readonly #loads: number;
  readonly #polynomials: Float64Array;
  readonly #stencils: { weights: number[]; stages: Float64Array }[];
  #firstFactor: number | undefined;

  constructor(arena: Arena, operators: readonly AxisOperator[], mostLoads: number) {
    this.#arena = arena;
    this.#plan = arena.records();
    this.#loads = arena.records(mostLoads);
    this.#polynomials = arena.allocate(mostLoads * WEIGHTS);
    this.#stencils = operators.map((operator, axis) => {
      const stages = arena.allocate(STAGES * 6);
      const pairs = operator.closures?.flatMap(({ ghosts: [near, far] }) =>
        near.points.flatMap((weight, i) => [weight, far.points[i]]),
      );
      arena.kernels.describeAxis(
        this.#plan,
        axis,
        operator.points,
        stages.byteOffset,
        pairs ? arena.copy(pairs).byteOffset : 0,
      );
      return { weights: scaledStencil(operator), stages };
    });
    const points = operators.map((operator) => operator.points);
    this.#lanes = new Lanes(arena, (points.length > 1 ? 4 * points[0] : 0) + mostLoads);
    this.#split = {
      parts: points.length > 1 ? points[points.length - 1] / 2 : 1,
      work: points.reduce((a, b) => a * b),
    };
  }

  /** Sets what the operator is multiplied by at each stage. */
  scaleStages(factors: readonly number[]): void {
    this.#firstFactor = factors[0];
    for (const { weights, stages } of this.#stencils) {
      for (const [stage, factor] of factors.entries()) {
        stages.set(
          withExactSum(
            weights.map((weight) => weight * factor),
            0,
          ),
          6 * stage,
        );
      }
    }
  }

  /**
   * Sets the forcing, and returns it in the kernel's order.
   * `weigh` writes a load's weight at each stage, as a polynomial in the step's number.
   */
  setLoads<T extends Load>(loads: readonly T[], weigh?: (load: T, polynomials: Float64Array) => void): T[] {
    const { kernels } = this.#arena;
    const ordered = loads.toSorted((a, b) => siteOf(a) - siteOf(b));
    kernels.clearLoads(this.#plan, this.#loads);
    for (const [i, load] of ordered.entries()) {
      const polynomials = this.#polynomials.subarray(i * WEIGHTS, (i + 1) * WEIGHTS).fill(0);
      weigh?.(load, polynomials);
      kernels.addLoad(this.#plan, siteOf(load), load.values.byteOffset, polynomials.byteOffset, ...load.lift);
    }
    return ordered;
  }

  /** out += factor × Q input + the loads times their weights. It takes over the first stage. */
  accumulate(input: Float64Array, out: Float64Array, factor: number, weights: readonly number[]): void {
    if (factor !== this.#firstFactor) this.scaleStages([factor]);
    for (let i = 0; i < weights.length; i++) this.#polynomials[i * WEIGHTS] = weights[i];
    this.#lanes.run("sweep", this.#split, this.#plan, 0, 0, input.byteOffset, out.byteOffset, out.byteOffset);
  }

  rk6(u: Float64Array, [a, b]: readonly Float64Array[], first: number, count: number): void {
    const split = { ...this.#split, barriers: STAGES * count };
    this.#lanes.run("rk6Steps", split, this.#plan, u.byteOffset, a.byteOffset, b.byteOffset, first, count);
  }

  /** Zeroes values that are about to turn denormal, and returns whether all are finite. */
  flushTiny(values: Float64Array): boolean {
    return this.#arena.kernels.flushTiny(values.byteOffset, values.byteLength) !== 0;
  }
}
