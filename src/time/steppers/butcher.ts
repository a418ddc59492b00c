import type { Scalar, Store } from "../../engine/pointwise.js";
import type { Equation } from "../../equation/equation.js";
import type { State } from "../../equation/state.js";
import { assign, copyOf } from "../../equation/state.js";
import type { SpectralBound } from "../../equation/term.js";
import { type Expression, number, plus, times, ZERO } from "../../formula/expression.js";
import type { StepRule } from "../../numerics/step-size.js";
import type { Task } from "../../numerics/task.js";
import { RK6_REACH } from "../../scheme/stability.js";
import { butcherCost } from "../cost.js";
import type { Attempt, Step, Stepper, Traits } from "../stepper.js";
import { stageAt } from "../stepper.js";

/** Butcher's seven-stage method of order six. The last row gives the step, whose slope is the next step's first. */
const TABLEAU = [
  [1 / 3],
  [0, 2 / 3],
  [1 / 12, 1 / 3, -1 / 12],
  [-1 / 16, 9 / 8, -3 / 16, -3 / 8],
  [0, 9 / 8, -3 / 8, -3 / 4, 1 / 2],
  [9 / 44, -9 / 11, 63 / 44, 18 / 11, 0, -16 / 11],
  [11 / 120, 0, 27 / 40, 27 / 40, -4 / 15, -4 / 15, 11 / 120],
];
const NODES = [1 / 3, 2 / 3, 1 / 3, 1 / 2, 1 / 2, 1, 1];
/** The step less one of order four, on all eight slopes. These weights cancel on every tree up to that order. */
const ESTIMATE = [1, 0, -9, -9, 8, 8, 11, -10].map((weight) => weight / 120);

export const BUTCHER_ARRAYS = 8;

/** The kernels of a step from one set of arrays. Two such take turns, so that accepting a step copies nothing. */
interface Turn {
  readonly state: State;
  readonly trial: State;
  readonly slopes: State[];
  readonly begin: (time: number) => void;
  readonly stages: ((time: number) => void)[];
  readonly estimate: () => number[];
}

export interface ButcherMemo {
  /** The rate of change at the state, if the last step left it. */
  readonly slope: State | undefined;
}

const RULE: StepRule = { order: 5, leastGrowth: 0, mostGrowth: 4, mostOnRetry: 0.8 };

/** RK6 is stable up to RK6_REACH along the real axis, and follows a wave up to a step of about 1 over its frequency. */
export const stableStepFor = ({ decay, frequency }: SpectralBound) => 1 / (decay / RK6_REACH + frequency);

/** The least over the fields, with reactions that act at this rate. */
export const stableStepOf = ({ fields }: Equation, reactionRate = 0) =>
  Math.min(...fields.map(({ bound }) => stableStepFor({ ...bound, decay: bound.decay + reactionRate })));

export class Butcher implements Stepper<ButcherMemo> {
  readonly name = "rk6";
  traits: Traits;
  readonly #equation: Equation;
  /** The tableau and the estimate, times the step. */
  readonly #weights: { scalar: Scalar; weight: number }[] = [];
  readonly #cost: number;
  #turns: Turn[];
  #hasSlope = false;

  constructor(equation: Equation) {
    this.#equation = equation;
    this.#cost = butcherCost(equation.fields.map(({ space }) => space));
    this.traits = this.#presentTraits();
    const [trial, first, ...rest] = equation.workspace(BUTCHER_ARRAYS);
    // The last slope overwrites the third, and the estimate the second, once the step's sum has read them.
    this.#turns = [
      this.#plan(equation.start, trial, [first, ...rest, rest[1]]),
      this.#plan(trial, equation.start, [rest[1], ...rest.with(1, first), first]),
    ];
  }

  #presentTraits(): Traits {
    return { rule: RULE, stableStep: stableStepOf(this.#equation), longestWindow: Infinity, quick: true };
  }

  /** A diffusivity that changes moves the stable step with it. */
  #measureStiffness(time: number): void {
    if (!this.#equation.conductsNonlinearly) return;
    this.#equation.measureStiffness(this.state, time);
    this.traits = this.#presentTraits();
  }

  get state(): State {
    return this.#turns[0].state;
  }

  get spare(): Float64Array {
    return this.#turns[0].trial[0];
  }

  load(state: State, time: number): void {
    assign(this.state, state);
    this.#measureStiffness(time);
    this.#hasSlope = false;
  }

  #timesStep(weight: number): Expression {
    let known = this.#weights.find((entry) => entry.weight === weight);
    if (!known) {
      known = { scalar: this.#equation.reactions.pointwise.scalar(), weight };
      this.#weights.push(known);
    }
    return known.scalar.expression;
  }

  #plan(state: State, trial: State, slopes: State[]): Turn {
    const { reactions } = this.#equation;
    const { pointwise } = reactions;
    /** Slopes with the same weight are added first, to save a product. */
    const sum = (weights: readonly number[], field: number) =>
      [...new Set(weights)].reduce((total, weight) => {
        const alike = weights.flatMap((other, j) =>
          other === weight && weight !== 0 ? pointwise.array(slopes[j][field]) : [],
        );
        return plus(total, times(weight === 0 ? number(0) : this.#timesStep(weight), alike.reduce(plus, ZERO)));
      }, ZERO);
    const stages = TABLEAU.map((row, stage) => {
      const values = state.map((array, field) => plus(pointwise.array(array), sum(row, field)));
      const estimate =
        stage === 6 ? slopes[1].map((array, field): Store => [array, sum(ESTIMATE.slice(0, 7), field)]) : [];
      return reactions.compile(trial, values, slopes[stage + 1], estimate);
    });
    const errors = state.map((_, field) =>
      plus(pointwise.array(slopes[1][field]), sum([...Array(7).fill(0), ESTIMATE[7]], field)),
    );
    return {
      state,
      trial,
      slopes,
      stages,
      begin: reactions.compile(state, undefined, slopes[0]),
      estimate: pointwise.compile([], errors),
    };
  }

  *attempt(step: Step): Task<Attempt> {
    const { state, trial, slopes, begin, stages, estimate } = this.#turns[0];
    if (step.renewed) this.#hasSlope = false;
    if (!this.#hasSlope) {
      const start = stageAt(step, 0);
      begin(start.time);
      this.#equation.addSpatialRates(state, slopes[0], start);
      this.#hasSlope = true;
    }
    const { duration } = step;
    for (const { scalar, weight } of this.#weights) scalar.set(weight * duration);
    for (const [stage, node] of NODES.entries()) {
      let at = stageAt(step, node);
      // The second stage is an Euler step, so its data must be off by as much, -dt² g''/18, or walls cost order.
      if (stage === 0)
        at = {
          ...at,
          offsets: [
            [duration / 3, 2],
            [0, -0.5],
            [(2 * duration) / 3, -0.5],
          ],
        };
      stages[stage](at.time);
      this.#equation.addSpatialRates(trial, slopes[stage + 1], at);
      if (this.#equation.reactions.hasFunctions) yield;
    }
    return { to: step.to, steps: 1, cost: this.#cost, estimate: { trial, errors: estimate() } };
  }

  memo(): ButcherMemo {
    return { slope: this.#hasSlope ? copyOf(this.#turns[0].slopes[0]) : undefined };
  }

  *restore({ slope }: ButcherMemo): Task {
    this.#hasSlope = slope !== undefined;
    if (slope) assign(this.#turns[0].slopes[0], slope);
    yield;
  }

  accept({ to }: Step): void {
    this.#turns = this.#turns.toReversed();
    this.#measureStiffness(to);
  }
}
