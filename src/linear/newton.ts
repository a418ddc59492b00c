import { extentOver } from "../engine/partition.js";
import type { Equation } from "../equation/equation.js";
import { slowestDecay } from "../equation/forcing/drives.js";
import { jitter } from "../equation/jitter.js";
import { crossingRates } from "../equation/space.js";
import type { State } from "../equation/state.js";
import { assign } from "../equation/state.js";
import { instantAt } from "../equation/term.js";
import { complex } from "../numerics/complex.js";
import type { Task } from "../numerics/task.js";
import { variesSmoothly } from "../problem/model.js";
import { directSolver, steadySolver } from "./choose-solver.js";
import { ConservingSolver } from "./conserving-solver.js";
import { findGrowth } from "./growth.js";
import type { ShiftedSolver } from "./solver.js";

export const NEWTON_ARRAYS = 4;

/** A double root, as of -u², only halves the error in each step. */
const MOST_STEPS = 80;
const SHORTEST_SHARE = 2 ** -30;
/** A step is solved for to this share of itself. */
const STEP_SHARE = 1e-6;
const LEAST_SINGLE_TOLERANCE = 1e-8;
const NOISE_MARGIN = 3;
/** Rounding beyond this share of a field means that the source jumps, and not that the solve is done. */
const LARGEST_NOISE = 1e-6;
/** Steps that have stopped shrinking are rounding if they are under this share. */
const STALLED_NOISE = 1e-8;
/** The preconditioner's decay on fields that no wall holds, as a share of their slowest rate. */
const FLOATING_DECAY = 0.1;
/** A hold weaker than this share of the diffusion is made up to it in the preconditioner, which would otherwise magnify rounding. */
const WEAKEST_HOLD = 1e-6;

/**
 * Finds a root of an equation's rate of change F, in place of its start. Residuals are measured as P F, for the direct
 * solver P ≈ -J⁻¹, which makes them about as large as the errors that they stand for.
 */
export class Newton {
  steps = 0;
  /** If the last iteration ended on a residual that was all rounding: its size, as a share of the fields. */
  blur = 0;
  /** For each field, a range that it has had. Errors are judged against it if the field itself has less. */
  ranges: readonly number[];
  readonly #equation: Equation;
  readonly #direct: ShiftedSolver;
  readonly #solver: ShiftedSolver;
  readonly #state: State;
  /** The state to evaluate at, its residual, the step, and a residual to compare with. */
  readonly #trial: State;
  readonly #residual: State;
  readonly #step: State;
  readonly #reference: State;
  /** The size of each field. */
  #scales: number[] = [];

  constructor(equation: Equation) {
    this.#equation = equation;
    this.ranges = equation.fields.map(({ space, data }) => (space.model.field.reaction ? 0 : data.forcing.scale));
    this.#direct = new ConservingSolver(equation, directSolver(equation));
    this.#solver = steadySolver(equation, this.#direct);
    this.#state = equation.start;
    [this.#trial, this.#residual, this.#step, this.#reference] = equation.workspace(NEWTON_ARRAYS);
  }

  /** F at the state. The arrays hold until the next call. */
  rates(): State {
    this.#equation.evaluate(this.#state, this.#residual, instantAt(0));
    return this.#residual;
  }

  #linearise(): void {
    const { fields, reactions, arena } = this.#equation;
    this.#equation.linearise(this.#state, 0);
    this.#scales = this.#state.map((values, i) => Math.max(arena.vectors.largest(values), this.ranges[i]) || 1);
    // J is singular if nothing holds a field, or if the reactions conserve a total, so P needs a decay. All floating
    // fields share it, which keeps those totals; and it is slow, so that P stays close to -J⁻¹ in every other direction.
    const rates = fields.flatMap(({ floats, space, bound }, i) => {
      const own = reactions.couplings.find(({ row, column }) => row === i && column === i);
      return floats
        ? [...crossingRates(space), bound.frequency / space.grid[0].points, own ? arena.vectors.largest(own.values) : 0]
        : [];
    });
    const slowest = Math.min(...rates.filter((rate) => rate > 0));
    const shared = slowest < Infinity ? FLOATING_DECAY * slowest : 1;
    this.#solver.refresh(
      fields.map(({ floats, space }) =>
        floats
          ? shared
          : Math.max(0, WEAKEST_HOLD * Math.max(...crossingRates(space)) - slowestDecay(space.model.field, space.grid)),
      ),
    );
  }

  /** The root mean square, and the largest value, with each field over its scale. */
  #norm(state: State): number {
    const { vectors, partition } = this.#equation.arena;
    const squares = state.reduce((sum, values, i) => {
      vectors.setAffine(this.#trial[i], 1 / this.#scales[i], values);
      return sum + vectors.dot(this.#trial[i], this.#trial[i]);
    }, 0);
    return Math.sqrt(squares / partition.sum(state.length * state[0].length));
  }

  #largest(state: State): number {
    return Math.max(...state.map((values, i) => this.#equation.arena.vectors.largest(values) / this.#scales[i]));
  }

  /** Sets the residual to P F at the trial, and returns its norm. */
  *#measure(): Task<number> {
    this.#equation.evaluate(this.#trial, this.#residual, instantAt(0));
    yield* this.#direct.solve(complex(0), this.#residual, undefined, { scales: this.#scales, share: 1, floor: 0 });
    return this.#norm(this.#residual);
  }

  /** out = state + share × step. */
  #move(out: State, share: number): void {
    assign(out, this.#state);
    for (const [i, values] of out.entries()) this.#equation.arena.vectors.addMultiple(values, share, this.#step[i]);
  }

  /** How much of the residual is rounding: its change when each value moves by an ulp or so. */
  *#measureNoise(): Task<number> {
    assign(this.#reference, this.#residual);
    let noise = 0;
    for (const seed of [1, 2]) {
      jitter(this.#trial, this.#state, seed);
      yield* this.#measure();
      for (const [i, values] of this.#residual.entries())
        this.#equation.arena.vectors.addMultiple(values, -1, this.#reference[i]);
      noise = Math.max(noise, this.#norm(this.#residual) || 0);
    }
    return noise;
  }

  /** Solves -J step = F. */
  #findStep(share: number, floor: number): Task<boolean> {
    assign(this.#step, this.rates());
    return this.#solver.solve(complex(0), this.#step, undefined, { scales: this.#scales, share, floor });
  }

  /** The error allowed, as a share of each field's scale. */
  #wanted(): number {
    const { model, arena, fields } = this.#equation;
    const spreads = this.#state.map((values, i) => {
      const [low, high] = extentOver(arena.partition, values);
      return Math.max(high - low, fields[i].space.model.field.reaction ? this.ranges[i] : 0) / this.#scales[i];
    });
    return Math.max(4 * Number.EPSILON, model.method.tolerance * Math.min(...spreads));
  }

  /**
   * Plain diffusion in uniform materials is linear, and conserves heat as its preconditioner does. So its residual tells
   * its error, and one solve to this share is enough. Undefined for any other problem, and for a share near rounding.
   */
  get #linearShare(): number | undefined {
    const {
      fields,
      method: { tolerance },
    } = this.#equation.model;
    const isLinear = fields.every(
      (field) => !field.reaction && !field.velocity && !variesSmoothly(field) && !field.curved,
    );
    return isLinear && !this.#equation.conduction && tolerance >= LEAST_SINGLE_TOLERANCE ? tolerance / 100 : undefined;
  }

  /** Newton's method, with each step halved until it cuts the residual. Returns whether it converged. */
  *iterate(): Task<boolean> {
    const linearShare = this.#linearShare;
    this.blur = 0;
    for (let step = 0, previous = Infinity; step < MOST_STEPS; step++, this.steps++) {
      this.#linearise();
      assign(this.#trial, this.#state);
      const before = yield* this.#measure();
      if (!(before < Infinity)) return false;
      const wanted = this.#wanted();
      let floor = wanted / 100;
      if (this.#equation.mayConserve) {
        // Where reactions conserve a total the Jacobian is singular, and a step fitted to rounding would change that total.
        const largest = this.#largest(this.#residual);
        floor = NOISE_MARGIN * (yield* this.#measureNoise());
        if (before <= 2 * floor) {
          this.blur = largest;
          return largest < LARGEST_NOISE;
        }
      }
      // An unsolved linear system can give a small step with no small error behind it.
      const solved = yield* this.#findStep(
        step === 0 ? (linearShare ?? STEP_SHARE) : STEP_SHARE,
        Math.min(floor, before / 2),
      );
      const size = this.#largest(this.#step);
      // So near the root the residual may be all rounding, and the steps themselves tell the error.
      const close = (solved || before < 100 * Number.EPSILON) && size < LARGEST_NOISE;
      for (let share = 1; ; share /= 2) {
        if (share < SHORTEST_SHARE) return false;
        this.#move(this.#trial, share);
        const after = yield* this.#measure();
        if (!(after < (close ? Infinity : (1 - 1e-4 * share) * before))) continue;
        this.#move(this.#state, share);
        break;
      }
      if (close && (size <= wanted || (size > 0.9 * previous && size < STALLED_NOISE))) return true;
      if (step === 0 && solved && linearShare && 10 * linearShare * size <= this.#wanted()) {
        this.steps++;
        return true;
      }
      previous = size;
    }
    return false;
  }

  /** For each field, how far a step of Newton's method would move it. Infinite if that cannot be found. */
  *distances(): Task<number[]> {
    this.#linearise();
    const solved = yield* this.#findStep(1e-3, 1e-14);
    return this.#step.map((values) => (solved ? this.#equation.arena.vectors.largest(values) : Infinity));
  }

  /** How fast the fastest disturbance of the state grows. Zero if none does. */
  growthRate(): Task<number> {
    this.#linearise();
    return findGrowth(this.#equation, this.#solver, this.#step, this.#scales);
  }
}
