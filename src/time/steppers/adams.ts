import type { Scalar, Store } from "../../engine/pointwise.js";
import type { Equation } from "../../equation/equation.js";
import type { State } from "../../equation/state.js";
import { assign, copyOf } from "../../equation/state.js";
import { minus, plus, times, ZERO } from "../../formula/expression.js";
import { SAME_LENGTH } from "../../linear/modal/plan.js";
import type { Task } from "../../numerics/task.js";
import { adoptIfSame } from "../adopt.js";
import { adamsCosts } from "../cost.js";
import type { Attempt, Step, Stepper, Traits } from "../stepper.js";
import { stageAt } from "../stepper.js";
import { ModalFields } from "./modal-fields.js";

/**
 * An exponential Adams method, of variable step and order. Diffusion is taken exactly, and the rest of the rate is the
 * polynomial through its values at the last steps: once to predict, and once more, with the new value, to correct.
 * That is two evaluations and four transforms a step. The past is kept in modes, as divided differences in Shampine and
 * Gordon's scaling, which are backward differences while the steps are equal.
 */

const MOST_TERMS = 9;
export const ADAMS_ARRAYS = MOST_TERMS + 5;
/** After so many failures in a row the past is of no use, as after a jump. */
const MOST_FAILURES = 3;
/** A further term is worth its smaller region of stability if its difference is under this share of the one before. */
const WORTHWHILE = 0.6;

export interface AdamsMemo {
  /** The state in modes, and then the differences. Empty before the first attempt. */
  readonly arrays: readonly State[];
  readonly gaps: readonly number[];
  readonly terms: number;
  readonly failures: number;
}

/** The Legendre series of p(τ) × (offset + slope τ), from that of p. */
const timesLine = (series: readonly number[], offset: number, slope: number) =>
  [...series, 0].map(
    (own, k) =>
      offset * own +
      slope * (((series[k - 1] ?? 0) * k) / (2 * k - 1) + ((series[k + 1] ?? 0) * (k + 1)) / (2 * k + 3)),
  );

export class Adams implements Stepper<AdamsMemo> {
  readonly name = "exponential";
  readonly state: State;
  readonly #equation: Equation;
  readonly #fields: ModalFields;
  readonly #cost: number;
  readonly #trial: State;
  readonly #rate: State;
  /** In modes: the state, its prediction, the newest rate or its miss, and the differences. */
  readonly #modes: State;
  readonly #predicted: State;
  readonly #newest: State;
  readonly #differences: State[];
  /** What each difference is multiplied by, to stand at the end of the step. */
  readonly #carriers: Scalar[];
  readonly #findMiss: () => void;
  readonly #correct: () => number[];
  readonly #remember: () => void;
  /** The lengths of the last steps, newest first. */
  #gaps: number[] = [];
  /** How many differences the predictor takes. Zero if it has no past. */
  #terms = 0;
  /** Attempts since the last step. */
  #failures = 0;
  #duration = 0;

  constructor(equation: Equation) {
    const { pointwise } = equation.reactions;
    const [trial, rate, modes, predicted, newest, ...differences] = equation.workspace(ADAMS_ARRAYS);
    const of = (array: Float64Array) => pointwise.array(array);
    const each = (stores: (field: number) => Store[]) => trial.flatMap((_, field) => stores(field));
    this.state = equation.start;
    this.#equation = equation;
    this.#fields = new ModalFields(equation, MOST_TERMS + 1, trial, rate);
    this.#cost = adamsCosts(equation.fields.map(({ space }) => space)).step;
    [this.#trial, this.#rate, this.#modes, this.#predicted, this.#newest] = [trial, rate, modes, predicted, newest];
    this.#differences = differences;
    this.#carriers = differences.map(() => pointwise.scalar());
    /** The newest rate, and then its differences of every order. */
    const renewed = (field: number) => {
      const all = [of(newest[field])];
      for (const [k, past] of differences.entries())
        all.push(minus(all[k], times(this.#carriers[k].expression, of(past[field]))));
      return all;
    };
    this.#findMiss = pointwise.compile(
      each((field) => [
        [newest[field], renewed(field)[MOST_TERMS]],
        [rate[field], ZERO],
      ]),
    );
    this.#correct = pointwise.compile(
      each((field) => [
        [predicted[field], plus(of(predicted[field]), of(rate[field]))],
        [trial[field], plus(of(trial[field]), of(newest[field]))],
      ]),
      newest.map(of),
    );
    this.#remember = pointwise.compile(
      each((field) => {
        const all = renewed(field);
        return [
          ...differences.map((past, k): Store => [past[field], all[k]]),
          [modes[field], of(predicted[field])],
          [this.state[field], of(trial[field])],
        ];
      }),
    );
  }

  get traits(): Traits {
    // A new length costs new weights for every mode, so a step is kept until it fails or could be much longer.
    const rule = {
      order: Math.max(1, this.#terms) + 1,
      leastGrowth: 1,
      mostGrowth: this.#terms < 4 ? 8 : 3,
      keepUpTo: 1.15,
      mostOnRetry: 0.85,
      leastOnRetry: this.#terms > 1 ? undefined : 1e-4,
    };
    return { rule, stableStep: Infinity, longestWindow: Infinity, quick: false, fearsStiffness: true };
  }

  get spare(): Float64Array {
    return this.#rate[0];
  }

  load(state: State): void {
    assign(this.state, state);
    this.#terms = 0;
  }

  *#startAfresh(step: Step): Task {
    yield* this.#fields.toModes(this.state, this.#modes);
    assign(this.#trial, this.state);
    for (const values of this.#differences.flat()) values.fill(0);
    this.#fields.evaluate(stageAt(step, 0), this.#differences[0]);
    [this.#gaps, this.#terms] = [[], 1];
  }

  /** Sets the first `count` carriers, and zeroes the rest. Returns the polynomial of each difference over the step, and one more. */
  #carry(count: number): number[][] {
    const duration = this.#duration;
    const polynomials: number[][] = [];
    let [unit, carrier, back] = [[1], 1, 0];
    for (const [k, scalar] of this.#carriers.entries()) {
      scalar.set(k < count ? carrier : 0);
      if (k >= count) continue;
      polynomials.push(unit.map((coefficient) => carrier * coefficient));
      // Times (t - t_k) / (t_new - t_k), where t_k is `back` before the step's start.
      unit = timesLine(unit, (back + duration / 2) / (back + duration), duration / 2 / (back + duration));
      carrier *= (back + duration) / (back + this.#gaps[k]);
      back += this.#gaps[k];
    }
    return [...polynomials, unit];
  }

  *attempt(step: Step): Task<Attempt> {
    if (this.#terms === 0 || this.#failures === MOST_FAILURES) yield* this.#startAfresh(step);
    else if (this.#failures > 1) this.#terms = Math.ceil(this.#terms / 2);
    this.#failures++;
    const [last] = this.#gaps;
    this.#duration = Math.abs(step.duration / last - 1) < SAME_LENGTH ? last : step.duration;
    const polynomials = this.#carry(this.#terms);
    const correction = polynomials.splice(-1);
    assign(this.#predicted, this.#modes);
    yield* this.#fields.propagate(this.#predicted, this.#differences, polynomials, this.#duration, this.#trial);
    this.#fields.evaluate(stageAt(step, 1), this.#newest);
    this.#findMiss();
    yield* this.#fields.propagate(this.#rate, [this.#newest], correction, this.#duration, this.#newest);
    // The correction is the predictor's error. What is left of it after the correction is less than this share.
    const estimate = { trial: this.#trial, errors: this.#correct().map((size) => size / this.#terms) };
    return { to: step.to, steps: 1, cost: this.#cost, estimate, isHeldByAccuracy: this.#terms >= MOST_TERMS - 1 };
  }

  accept(step: Step): void {
    const known = Math.min(this.#gaps.length + 1, MOST_TERMS);
    this.#fields.evaluate(stageAt(step, 1), this.#newest);
    this.#carry(known);
    this.#remember();
    this.#gaps = [this.#duration, ...this.#gaps].slice(0, MOST_TERMS);
    this.#failures = 0;
    // The differences fall while the rate is smooth on the scale of the past, and grow where the method is unstable.
    const { vectors } = this.#equation.arena;
    const sizeOf = (k: number) =>
      Math.max(...this.#differences[k].map((values, field) => vectors.largest(values) / step.allowed[field]));
    const newest = Math.min(this.#terms, MOST_TERMS - 1);
    const [size, before] = [sizeOf(newest), sizeOf(newest - 1)];
    if (size > before && this.#terms > 2) this.#terms--;
    else if (this.#terms < 2 || size <= WORTHWHILE * before) this.#terms = newest + 1;
  }

  memo(): AdamsMemo {
    const arrays = this.#terms > 0 ? [this.#modes, ...this.#differences].map(copyOf) : [];
    return { arrays, gaps: this.#gaps, terms: this.#terms, failures: this.#failures };
  }

  *restore({ arrays: [modes, ...differences], gaps, terms, failures }: AdamsMemo): Task {
    if (!modes) return;
    yield* this.#fields.toModes(this.state, this.#modes);
    if (!this.#modes.every((values, i) => adoptIfSame(this.#equation.arena.partition, values, modes[i]))) return;
    for (const [k, own] of this.#differences.entries()) assign(own, differences[k]);
    [this.#gaps, this.#terms, this.#failures] = [[...gaps], terms, failures];
  }
}
