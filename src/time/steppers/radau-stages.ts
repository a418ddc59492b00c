import { Mixer } from "../../engine/mixer.js";
import { rateCost } from "../../equation/cost.js";
import type { Equation } from "../../equation/equation.js";
import { jitter } from "../../equation/jitter.js";
import type { State } from "../../equation/state.js";
import { assign } from "../../equation/state.js";
import type { StageTime } from "../../equation/term.js";
import { stepSolver } from "../../linear/choose-solver.js";
import type { ShiftedSolver, SolveGoal } from "../../linear/solver.js";
import { complex, scale } from "../../numerics/complex.js";
import type { RadauTableau } from "../../numerics/radau-tableau.js";
import { radauTableau } from "../../numerics/radau-tableau.js";
import type { Task } from "../../numerics/task.js";
import { range } from "../../numerics/vectors.js";
import { countPoints } from "../../problem/model.js";
import type { Step } from "../stepper.js";
import { stageAt } from "../stepper.js";

/** Nanoseconds for each call of a kernel, and for each multiply-add of a mixer at each point. */
const COST = { call: 60, multiplyAdd: 0.12 };

const NO_SCALE = 1e-200;
/** As a share of what a step could move the fields. */
const LEAST_SCALE = 1e-60;

export const radauArrays = (stages: number) => 2 * stages + 2;

/** The arrays of a Radau step, and the operations on them. Each returns sizes for each field, NaN if not finite. */
export class RadauStages {
  readonly tableau: RadauTableau;
  readonly state: State;
  /** The state plus the last stage's change, after `finish`. Until then it is scratch. */
  readonly trial: State;
  /** Each stage's change from the state. */
  readonly changes: State[];
  readonly solver: ShiftedSolver;
  readonly #equation: Equation;
  readonly #rate: State;
  /** Each stage's residual, and then its correction. */
  readonly #work: State[];
  readonly #residuals: Mixer[];
  readonly #toEigen: Mixer;
  readonly #fromEigen: Mixer;
  readonly #predictor: Mixer;
  readonly #defect: Mixer;
  readonly #costs: { rate: number; mixing: number };
  #cost = 0;

  constructor(equation: Equation, stages: number) {
    const { arena, start } = equation;
    const [trial, rate, ...rest] = equation.workspace(radauArrays(stages));
    const [changes, work] = [rest.slice(0, stages), rest.slice(stages)];
    this.tableau = radauTableau(stages);
    this.state = start;
    this.trial = trial;
    this.changes = changes;
    this.solver = stepSolver(equation, this.tableau.shifts.length);
    this.#equation = equation;
    this.#rate = rate;
    this.#work = work;
    this.#residuals = work.map((out) => new Mixer(arena, [rate, ...changes], [out], [1]));
    this.#toEigen = new Mixer(arena, work, work, this.tableau.toEigen.flat());
    this.#fromEigen = new Mixer(arena, work, work, this.tableau.fromEigen.flat());
    this.#predictor = new Mixer(arena, changes, changes);
    this.#defect = new Mixer(arena, [rate, ...changes], [work[0]], [1]);
    this.#costs = {
      rate: rateCost(equation.fields.map(({ space }) => space)).whole,
      mixing:
        start.length *
        stages *
        (10 * COST.call + (4 * stages + 16) * COST.multiplyAdd * countPoints(equation.model.cells)),
    };
  }

  /** The estimated nanoseconds of all its work so far. */
  get cost(): number {
    return this.#cost + this.solver.cost;
  }

  sizesOf(state: State): number[] {
    return state.map((values) => this.#equation.arena.vectors.largest(values));
  }

  #setTrial(change: State): void {
    const { vectors } = this.#equation.arena;
    for (let i = 0; i < change.length; i++) {
      vectors.setAffine(this.trial[i], 1, this.state[i]);
      vectors.addMultiple(this.trial[i], 1, change[i]);
    }
  }

  #evaluate(at: StageTime, state = this.trial): void {
    this.#equation.evaluate(state, this.#rate, at);
    this.#cost += this.#costs.rate;
  }

  /**
   * Guesses the changes from the last step's polynomial, if there is one. In that step's own time, the new one starts at
   * `from` and is `ratio` long.
   */
  predict(last?: { from: number; ratio: number }): void {
    if (!last) {
      for (const change of this.changes) for (const values of change) values.fill(0);
      return;
    }
    const { nodes } = this.tableau;
    // Far beyond its own step a high degree magnifies the errors of the stages, so every other one is then left out.
    const used = range(nodes.length).filter((j) => last.from + last.ratio < 2.7 || j % 2 === 0);
    const weight = (j: number, at: number) =>
      used.reduce(
        (product, k) => (k === j ? product : (product * (at - nodes[k])) / (nodes[j] - nodes[k])),
        at / nodes[j],
      );
    const { weights } = this.#predictor;
    weights.fill(0);
    for (const j of used) {
      const start = weight(j, last.from);
      for (const [i, node] of nodes.entries())
        weights[i * nodes.length + j] = weight(j, last.from + node * last.ratio) - start;
    }
    this.#predictor.run();
  }

  /** One step of the simplified Newton method, with the shifts of a step that is `factored` long. Returns its size. */
  *correct(step: Step, factored: number, goal: SolveGoal): Task<number[]> {
    const { nodes, slopes, shifts } = this.tableau;
    const work = this.#work;
    for (const [i, residual] of this.#residuals.entries()) {
      this.#setTrial(this.changes[i]);
      this.#evaluate(stageAt(step, nodes[i]));
      for (let j = 0; j < nodes.length; j++) residual.weights[j + 1] = -slopes[i][j] / step.duration;
      residual.run();
      if (this.#equation.reactions.hasFunctions) yield;
    }
    this.#toEigen.run();
    // Fields that start flat have no scale yet, and the solvers would overflow on theirs.
    const least = goal.scales.some((size) => size < NO_SCALE)
      ? LEAST_SCALE * factored * Math.max(...this.sizesOf(work[0]))
      : 0;
    const sized = least > 0 ? { ...goal, scales: goal.scales.map((size) => Math.max(size, least)) } : goal;
    let solved = true;
    for (const [k, shift] of shifts.entries()) {
      const [real, imaginary] = k === 0 ? [work[0]] : [work[2 * k - 1], work[2 * k]];
      solved &&= yield* this.solver.solve(scale(shift, 1 / factored), real, imaginary, sized);
    }
    if (!solved) return this.state.map(() => Number.NaN);
    this.#fromEigen.run();
    this.#cost += this.#costs.mixing;
    const { vectors } = this.#equation.arena;
    return this.state.map((_, field) => {
      let size = 0;
      for (let i = 0; i < work.length; i++) {
        vectors.addMultiple(this.changes[i][field], 1, work[i][field]);
        size = Math.max(size, vectors.largest(work[i][field]));
      }
      return size;
    });
  }

  /** Applies (γ/dt - J)⁻¹ to the first work array, for the real shift γ. It damps whatever is stiff. */
  *#filter(factored: number, scales: readonly number[]): Task<number[]> {
    const solved = yield* this.solver.solve(complex(this.tableau.shifts[0].re / factored), this.#work[0], undefined, {
      scales,
      share: 0.1,
      floor: 1e-4,
    });
    return this.sizesOf(this.#work[0]).map((size) => (solved ? size : Number.NaN));
  }

  /** Hairer and Wanner's estimate: how far the polynomial's slope at the start misses the rate there, filtered. */
  estimate(step: Step, factored: number, scales: readonly number[]): Task<number[]> {
    this.#evaluate(stageAt(step, 0), this.state);
    for (const [j, weight] of this.tableau.startSlope.entries()) this.#defect.weights[j + 1] = -weight / step.duration;
    this.#defect.run();
    return this.#filter(factored, scales);
  }

  /** The last estimate, without what the state brought with it in modes that this step wipes out. */
  refineEstimate(factored: number, scales: readonly number[]): Task<number[]> {
    for (const values of this.#work[0])
      this.#equation.arena.vectors.setAffine(values, this.tableau.shifts[0].re / factored, values);
    return this.#filter(factored, scales);
  }

  /** What plain diffusion can leave of the last estimate after a time. It bounds e^(-λt) by (1 + λt/2)⁻². */
  *fadeEstimate(time: number, scales: readonly number[]): Task<number[]> {
    let sizes: number[] = [];
    for (const _half of range(2)) {
      for (const values of this.#work[0]) this.#equation.arena.vectors.setAffine(values, 2 / time, values);
      sizes = yield* this.#filter((this.tableau.shifts[0].re * time) / 2, scales);
    }
    return sizes;
  }

  /** How far rounding, of the fields and of the time, moves the estimate. */
  measureNoise(step: Step, factored: number, scales: readonly number[]): Task<number[]> {
    const start = stageAt(step, 0);
    jitter(this.trial, this.state, 1);
    this.#evaluate({ ...start, time: start.time + Number.EPSILON * Math.abs(start.time) });
    assign(this.#work[0], this.#rate);
    this.#evaluate(stageAt(step, 0), this.state);
    for (const [i, values] of this.#work[0].entries())
      this.#equation.arena.vectors.addMultiple(values, -1, this.#rate[i]);
    return this.#filter(factored, scales);
  }

  finish(): void {
    this.#setTrial(this.changes[this.changes.length - 1]);
  }
}
