import { withExactSum } from "../numerics/exact-sum.js";
import type { Face } from "../numerics/indexing.js";
import type { Arena } from "./arena.js";
import { CLOSURE_POINTS, COEFFICIENTS, CUT_END, STAGES, STENCIL_WEIGHTS, VOLUME } from "./constants.js";
import { CutEnds } from "./cut-ends.js";
import { Lanes, type Split } from "./lanes.js";
import { slabOf } from "./partition.js";

const WEIGHTS = STAGES * COEFFICIENTS;

/** Diffusion along one axis, as the kernels take it. */
export interface SweptAxis {
  readonly points: number;
  /** The weights of a cell's first point. */
  readonly stencil: readonly number[];
  /**
   * For each wall, a pair of weights (near ghost, far ghost) for each point that the ghosts read: one such table, or
   * one for each line in turn. Absent on a periodic axis.
   */
  readonly ghosts: readonly Float64Array[] | undefined;
}

/** An array of forcing, over the volume or over a face. */
export interface Load {
  readonly values: Float64Array;
  readonly face?: Face;
  /** In a body, the number of the site that it acts on. Its `lift` is then not used. */
  readonly site?: number;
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
  readonly #stencils: { weights: readonly number[]; stages: Float64Array }[];
  readonly #cuts: CutEnds | undefined;
  #firstFactor: number | undefined;

  /** `mostLoads` is "scaled" for one that serves `accumulateScaled`, which takes no loads. */
  constructor(arena: Arena, axes: readonly SweptAxis[], mostLoads: number | "scaled") {
    const loads = mostLoads === "scaled" ? 0 : mostLoads;
    this.#arena = arena;
    this.#plan = arena.records();
    this.#loads = arena.records(loads);
    this.#polynomials = arena.allocate(loads * WEIGHTS);
    const slab = slabOf(arena);
    const last = axes.length - 1;
    const shape = axes.map(({ points }, axis) => (slab && axis === last ? slab.points : points));
    this.#cuts = slab && new CutEnds(arena, slab, !axes[last].ghosts);
    this.#stencils = axes.map(({ stencil, ghosts }, axis) => {
      const stages = arena.allocate(STAGES * STENCIL_WEIGHTS);
      const table = 2 * CLOSURE_POINTS;
      const ends = [0, 1].flatMap((side) => {
        if (axis === last && this.#cuts?.has(side)) return [CUT_END, 0];
        return ghosts ? [arena.copy(ghosts[side]).byteOffset, ghosts[side].length > table ? 8 * table : 0] : [0, 0];
      });
      arena.kernels.describeAxis(this.#plan, axis, shape[axis], stages.byteOffset, ...ends);
      return { weights: stencil, stages };
    });
    const [parts, work] = [shape.length > 1 ? shape[shape.length - 1] / 2 : 1, shape.reduce((a, b) => a * b)];
    this.#split = { parts, work };
    this.#lanes = new Lanes(
      arena,
      (shape.length > 1 ? 4 * shape[0] : 0) + (mostLoads === "scaled" ? work / parts : loads),
    );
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
          STENCIL_WEIGHTS * stage,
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
    const ordered = loads
      .filter(({ face }) => face?.axis !== this.#stencils.length - 1 || !this.#cuts?.has(face.side))
      .sort((a, b) => siteOf(a) - siteOf(b));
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
    this.#sweep(0, 0, input, out, out);
  }

  #sweep(stage: number, step: number, input: Float64Array, base: Float64Array, out: Float64Array): void {
    const sweep = () =>
      this.#lanes.run("sweep", this.#split, this.#plan, stage, step, input.byteOffset, base.byteOffset, out.byteOffset);
    if (this.#cuts) this.#cuts.around(sweep, this.#lastStencil(stage), input, out);
    else sweep();
  }

  #lastStencil(stage: number): Float64Array {
    return this.#stencils[this.#stencils.length - 1].stages.subarray(
      stage * STENCIL_WEIGHTS,
      (stage + 1) * STENCIL_WEIGHTS,
    );
  }

  /** out += factors × Q input, point by point. */
  accumulateScaled(input: Float64Array, out: Float64Array, factors: Float64Array): void {
    if (this.#firstFactor !== 1) this.scaleStages([1]);
    const sweep = () =>
      this.#lanes.run("scaledSweep", this.#split, this.#plan, factors.byteOffset, input.byteOffset, out.byteOffset);
    if (this.#cuts) this.#cuts.around(sweep, this.#lastStencil(0), input, out, factors);
    else sweep();
  }

  /** Takes `count` Taylor steps in one call. `first` is the number of the first, for the loads' polynomials. */
  taylorSteps(u: Float64Array, [a, b]: readonly Float64Array[], first: number, count: number): void {
    if (slabOf(this.#arena)) {
      // Halos pass between the sweeps, so the stages of assembly/taylor.ts are taken one at a time.
      const arrays = [u, a, b, a, b, a, u];
      for (let step = 0; step < count; step++)
        for (let stage = 0; stage < STAGES; stage++)
          this.#sweep(stage, first + step, arrays[stage], u, arrays[stage + 1]);
      return;
    }
    const split = { ...this.#split, barriers: STAGES * count };
    this.#lanes.run("taylorSteps", split, this.#plan, u.byteOffset, a.byteOffset, b.byteOffset, first, count);
  }
}
