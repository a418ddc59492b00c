import type { Partition } from "../../engine/partition.js";
import type { Scalar, Store } from "../../engine/pointwise.js";
import type { Equation } from "../../equation/equation.js";
import type { State } from "../../equation/state.js";
import { assign, copyOf } from "../../equation/state.js";
import { type Expression, minus, plus, times, ZERO } from "../../formula/expression.js";
import { remember } from "../../memo.js";
import { legendreValues, samplingRule } from "../../numerics/legendre.js";
import type { StepRule } from "../../numerics/step-size.js";
import type { Task } from "../../numerics/task.js";
import { dot, range } from "../../numerics/vectors.js";
import type { Window } from "../../numerics/window.js";
import { timeAt } from "../../numerics/window.js";
import { adoptIfSame } from "../adopt.js";
import { collocationCosts } from "../cost.js";
import type { Attempt, Step, Stepper, Traits } from "../stepper.js";
import { stageAt } from "../stepper.js";
import { ModalFields } from "./modal-fields.js";

/**
 * An exponential Runge-Kutta method of collocation type. Diffusion is taken exactly, and the rest of the rate is the
 * polynomial through its values at seven nodes, found by sweeping through them until it converges. Every stage is then
 * as accurate as the step, so stiffness and moving walls cost it no order (Hochbruck and Ostermann).
 */

const NODES = 7;
const MOST_SWEEPS = 40;
export const COLLOCATION_ARRAYS = NODES + 5;

/** Each node's Lagrange polynomial at τ. */
function lagrangeAt(tau: number): number[] {
  const { toSeries } = samplingRule(NODES);
  const polynomials = legendreValues(NODES, tau);
  return range(NODES).map((node) => polynomials.reduce((sum, value, k) => sum + value * toSeries[k * NODES + node], 0));
}

/** For each stretch between two nodes, each node's Lagrange polynomial as a Legendre series over that stretch. */
const stretchSeries = remember(() => {
  const { nodes, toSeries } = samplingRule(NODES);
  return nodes.slice(1).map((end, i) => {
    const samples = nodes.map((tau) => lagrangeAt(nodes[i] + ((tau + 1) / 2) * (end - nodes[i])));
    return range(NODES).map((node) =>
      range(NODES).map((k) =>
        dot(
          toSeries.subarray(k * NODES, (k + 1) * NODES),
          samples.map((row) => row[node]),
        ),
      ),
    );
  });
});

const ESTIMATE_AT = 0.967;

/** The highest Legendre polynomial, as a series over the first part of the step. */
const highestTerm = remember(() => {
  const { nodes, toSeries } = samplingRule(NODES);
  const samples = nodes.map((tau) => legendreValues(NODES, (tau + 1) * ESTIMATE_AT - 1)[NODES - 1]);
  return range(NODES).map((k) => dot(toSeries.subarray(k * NODES, (k + 1) * NODES), samples));
});

export interface CollocationMemo {
  /** In modes: the state, and then the rate at each node. */
  readonly arrays: readonly State[];
  readonly window?: Window;
}

const RULE: StepRule = { order: NODES, leastGrowth: 0, mostGrowth: 2.5, mostOnRetry: 0.8 };

export class Collocation implements Stepper<CollocationMemo> {
  readonly name = "exponential";
  readonly traits: Traits = { rule: RULE, stableStep: Infinity, longestWindow: Infinity, quick: false };
  readonly state: State;
  readonly #partition: Partition;
  readonly #trial: State;
  readonly #fields: ModalFields;
  /** Whether `#modes` holds the state. */
  #inModes = false;
  /** In modes: the rate at each node, the state, and the value being advanced. */
  readonly #rates: State[];
  readonly #modes: State;
  readonly #moving: State;
  readonly #rate: State;
  /** How far the trial has moved since the last call. */
  readonly #change: () => number[];
  readonly #size: () => number[];
  readonly #remap: () => void;
  readonly #remapWeights: Scalar[][];
  readonly #sweepCost: number;
  /** The step that the nodes' rates belong to, if they are sound. */
  #known: Window | undefined;

  constructor(equation: Equation) {
    const { reactions, fields, start: state } = equation;
    const { pointwise } = reactions;
    const [trial, previous, modes, moving, rate, ...rates] = equation.workspace(COLLOCATION_ARRAYS);
    const of = (arrays: State) => arrays.map((array) => pointwise.array(array));
    this.#sweepCost = collocationCosts(fields.map(({ space }) => space)).sweep;
    this.state = state;
    this.#partition = equation.arena.partition;
    this.#trial = trial;
    this.#rates = rates;
    this.#modes = modes;
    this.#moving = moving;
    this.#rate = rate;
    this.#fields = new ModalFields(equation, NODES, trial, rate);
    this.#change = pointwise.compile(
      previous.map((array, i) => [array, of(trial)[i]]),
      of(trial).map((value, i) => minus(value, of(previous)[i])),
    );
    this.#size = pointwise.compile([], of(rate));
    this.#remapWeights = rates.map(() => rates.map(() => pointwise.scalar()));
    const blend = (weights: Scalar[], field: number): Expression =>
      weights.reduce((sum, { expression }, j) => plus(sum, times(expression, pointwise.array(rates[j][field]))), ZERO);
    const kernels = state.map((_, field) =>
      pointwise.compile(this.#remapWeights.map((weights, node): Store => [rates[node][field], blend(weights, field)])),
    );
    this.#remap = () => {
      for (const kernel of kernels) kernel();
    };
  }

  *#enterModes(): Task {
    yield* this.#fields.toModes(this.state, this.#modes);
    this.#inModes = true;
  }

  load(state: State): void {
    assign(this.state, state);
    this.#inModes = false;
    this.#known = undefined;
  }

  /** The first guess: the polynomial of the last attempt, or else a constant. */
  #predict(step: Step, renewed: boolean): void {
    const known = renewed ? undefined : this.#known;
    this.#known = undefined;
    if (known) {
      for (const [node, tau] of samplingRule(NODES).nodes.entries()) {
        // Far beyond its own step the polynomial is worse than its last useful value.
        const weights = lagrangeAt(Math.min(4, (2 * (timeAt(step, tau) - known.from)) / (known.to - known.from) - 1));
        for (const [j, scalar] of this.#remapWeights[node].entries()) scalar.set(weights[j]);
      }
      this.#remap();
    }
    assign(this.#trial, this.state);
    this.#fields.evaluate(stageAt(step, 0), this.#rates[0]);
    for (const rates of known ? [] : this.#rates.slice(1)) assign(rates, this.#rates[0]);
  }

  /**
   * What the polynomial's highest term does to the solution. It cancels over the whole step in a slow mode, so the
   * estimate stops short of the end.
   */
  *#estimate(duration: number): Task<number[]> {
    const { toSeries } = samplingRule(NODES);
    const series = range(NODES).map((node) =>
      highestTerm().map((coefficient) => coefficient * toSeries[(NODES - 1) * NODES + node]),
    );
    for (const values of this.#rate) values.fill(0);
    yield* this.#fields.propagate(this.#rate, this.#rates, series, ESTIMATE_AT * duration, this.#rate);
    return this.#size();
  }

  *attempt(step: Step): Task<Attempt> {
    const { allowed, renewed } = step;
    if (!this.#inModes) yield* this.#enterModes();
    const { nodes } = samplingRule(NODES);
    const scales = allowed.map((error) => error / step.tolerance);
    const duration = step.to - step.from;
    this.#predict(step, renewed);
    let [errors, before] = [allowed.map(() => Number.NaN), Infinity];
    let cost = 0;
    for (let sweep = 1; sweep <= MOST_SWEEPS; sweep++) {
      cost += this.#sweepCost;
      assign(this.#moving, this.#modes);
      for (let node = 1; node < NODES; node++) {
        yield* this.#fields.propagate(
          this.#moving,
          this.#rates,
          stretchSeries()[node - 1],
          ((nodes[node] - nodes[node - 1]) * duration) / 2,
          this.#trial,
        );
        this.#fields.evaluate(stageAt(step, (nodes[node] + 1) / 2), this.#rates[node]);
        yield;
      }
      const changes = this.#change();
      if (sweep === 1) continue;
      const sizes = yield* this.#estimate(duration);
      errors = sizes.map((size, i) => Math.max(size, 3 * changes[i]));
      const excess = Math.max(...changes.map((change, i) => change / allowed[i]));
      // Converged, when another sweep would change less than the method's own error.
      const converged = changes.every(
        (change, i) => change <= Math.max(0.1 * sizes[i], Math.min(1e-2 * allowed[i], 1e-13 * scales[i])),
      );
      if (converged || !(excess < before)) break;
      before = excess;
    }
    if (errors.every((error, i) => error < 1e3 * allowed[i])) this.#known = { from: step.from, to: step.to };
    return { to: step.to, steps: 1, cost, estimate: { trial: this.#trial, errors } };
  }

  accept(): void {
    assign(this.state, this.#trial);
    assign(this.#modes, this.#moving);
  }

  memo(): CollocationMemo {
    return { arrays: this.#inModes ? [this.#modes, ...this.#rates].map(copyOf) : [], window: this.#known };
  }

  *restore({ arrays: [modes, ...rates], window }: CollocationMemo): Task {
    if (!modes) return;
    yield* this.#enterModes();
    if (!this.#modes.every((values, i) => adoptIfSame(this.#partition, values, modes[i]))) return;
    for (const [node, own] of this.#rates.entries()) assign(own, rates[node]);
    this.#known = window;
  }
}
