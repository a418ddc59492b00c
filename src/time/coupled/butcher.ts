import type { Scalar, Store } from "../../engine/pointwise.js";
import { type Expression, number, plus, times, ZERO } from "../../formula/expression.js";
import type { Task } from "../../numerics/task.js";
import type { Window } from "../../numerics/window.js";
import { timeAt } from "../../numerics/window.js";
import type { Dynamics } from "./dynamics.js";
import type { Moment } from "./member.js";
import type { State } from "./reactions.js";
import { assign, copyOf, type Stepper, type StepperMemo } from "./stepper.js";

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

export class Butcher implements Stepper {
  readonly name = "rk6";
  readonly estimateOrder = 5;
  readonly longest: number;
  readonly #dynamics: Dynamics;
  /** The tableau and the estimate, times the step. */
  readonly #weights: { scalar: Scalar; weight: number }[] = [];
  #turns: Turn[];
  #hasSlope = false;

  constructor(dynamics: Dynamics) {
    this.#dynamics = dynamics;
    this.longest = Math.min(...dynamics.members.map(({ stableStep }) => stableStep));
    const [trial, first, ...rest] = dynamics.workspace(BUTCHER_ARRAYS);
    // The last slope overwrites the third, and the estimate the second, once the step's sum has read them.
    this.#turns = [
      this.#plan(dynamics.state, trial, [first, ...rest, rest[1]]),
      this.#plan(trial, dynamics.state, [rest[1], ...rest.with(1, first), first]),
    ];
  }

  get state(): State {
    return this.#turns[0].state;
  }

  get trial(): State {
    return this.#turns[0].trial;
  }

  #timesStep(weight: number): Expression {
    let known = this.#weights.find((entry) => entry.weight === weight);
    if (!known) {
      known = { scalar: this.#dynamics.reactions.pointwise.scalar(), weight };
      this.#weights.push(known);
    }
    return known.scalar.expression;
  }

  #plan(state: State, trial: State, slopes: State[]): Turn {
    const { reactions } = this.#dynamics;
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

  *attempt(step: Window, _allowed: readonly number[], renewed: boolean): Task<number[]> {
    const { state, trial, slopes, begin, stages, estimate } = this.#turns[0];
    const at = (node: number) => timeAt(step, 2 * node - 1);
    if (renewed) this.#hasSlope = false;
    if (!this.#hasSlope) {
      begin(at(0));
      this.#dynamics.addRates(state, slopes[0], [[at(0), 1]], "whole");
      this.#hasSlope = true;
    }
    for (const { scalar, weight } of this.#weights) scalar.set(weight * (step.to - step.from));
    for (const [stage, node] of NODES.entries()) {
      stages[stage](at(node));
      // The second stage is an Euler step, so its data must be off by as much, -dt² g''/18, or walls cost order.
      const moment: Moment =
        stage === 0
          ? [
              [at(1 / 3), 2],
              [at(0), -0.5],
              [at(2 / 3), -0.5],
            ]
          : [[at(node), 1]];
      this.#dynamics.addRates(trial, slopes[stage + 1], moment, "whole");
      if (this.#dynamics.reactions.hasFunctions) yield;
    }
    return estimate();
  }

  memo(): StepperMemo {
    return { arrays: this.#hasSlope ? [copyOf(this.#turns[0].slopes[0])] : [] };
  }

  *restore({ arrays: [slope] }: StepperMemo): Task {
    this.#hasSlope = slope !== undefined;
    if (slope) assign(this.#turns[0].slopes[0], slope);
    yield;
  }

  accept(): void {
    this.#turns = this.#turns.toReversed();
  }
}
