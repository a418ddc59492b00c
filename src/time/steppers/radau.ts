import type { Equation } from "../../equation/equation.js";
import type { State } from "../../equation/state.js";
import { assign, copyOf } from "../../equation/state.js";
import type { StepRule } from "../../numerics/step-size.js";
import type { Task } from "../../numerics/task.js";
import { dot } from "../../numerics/vectors.js";
import { excusedErrors } from "../controller.js";
import type { Attempt, Estimate, Step, Stepper, Traits } from "../stepper.js";
import { stageAt } from "../stepper.js";
import { RadauStages } from "./radau-stages.js";

/**
 * Radau IIA, implicit in every term. It damps the stiffest modes fully, and its stages are accurate enough that moving
 * wall data leaves it an order above their number.
 */

/** Order 13. At the default tolerance five stages take nearly three times the steps, and nine gain no more. */
export const RADAU_STAGES = 7;
const RULE: StepRule = { order: RADAU_STAGES + 1, leastGrowth: 0, mostGrowth: 6, mostOnRetry: 0.8, keepUpTo: 1.2 };
const MOST_ITERATIONS = 10;
/** What a linear solve may leave: a share of its correction to the stages, and of Newton's goal. */
const LINEAR_GOAL = { share: 1e-2, floor: 0.1 };
/** Where an iteration leaves more than this share of the error, a longer step would not converge. */
const SLOW_CONTRACTION = 0.1;
/** The share of the allowed error that Newton's method may leave. */
const NEWTON_SHARE = 0.02;
/** The Jacobian is kept while each iteration leaves less than this share of the error. */
const SERVES_BELOW = 1e-3;
/** Factors are kept for a step whose length is this near the one that they were made for. */
const SAME_LENGTH = 1e-6;
/** Multiples of the measured rounding that Newton's method, and the estimate, cannot be expected to get under. */
const NOISE_MARGIN = { newton: 20, estimate: 40 };
/** Rounding that adds up to this share of a field's range gets a warning. */
const WARNED_ROUNDING = 1e-5;
/** The most that an estimate may be cut as being the state's own error, and not the step's. */
const MOST_INHERITED = 12;

/** What one attempt leaves for the next. */
interface History {
  /** The step whose polynomial the stages hold, and whether it was accepted. */
  known?: { duration: number; accepted: boolean };
  /** The step that the shifts are for. */
  factored: number;
  /** When the Jacobian was taken, if it is to be kept, and whether that was at the present state. */
  linearised?: { time: number; atState: boolean };
  /** The share of the error that an iteration last left. */
  contraction: number;
  /** Whether no step has been accepted since a failure, or since the solution was taken over. */
  retrying: boolean;
}

interface Convergence {
  /** Of the last correction, over its goal. */
  readonly size: number;
  readonly slow: boolean;
}

export interface RadauMemo extends History {
  readonly changes: readonly State[];
  readonly couplings: State;
  readonly roundings: readonly number[];
  /** The linearisation of a conduction that changes. */
  readonly conduction?: State;
}

export class Radau implements Stepper<RadauMemo> {
  readonly name = "implicit";
  readonly traits: Traits = {
    rule: RULE,
    stableStep: Infinity,
    longestWindow: Infinity,
    quick: false,
    splitsInstants: true,
  };
  readonly state: State;
  readonly #equation: Equation;
  readonly #stages: RadauStages;
  /** Whether the Jacobian never changes. */
  readonly #linear: boolean;
  /** Whether it is plain diffusion in a 2D or 3D body. */
  readonly #errorsFade: boolean;
  /** The reactions' derivatives at the end of the last attempt. */
  readonly #slopesAtEnd: State;
  /** How much an error in the solves can grow on the way back to the stages. */
  readonly #magnification: number;
  #history: History = { factored: 0, contraction: 1, retrying: true };
  /** The rounding measured in this attempt, for each field. */
  #noise: number[] | undefined;
  /** What rounding may have cost each field so far, as a share of its range. */
  #roundings: number[] = [];

  constructor(equation: Equation) {
    this.state = equation.start;
    this.#equation = equation;
    this.#stages = new RadauStages(equation, RADAU_STAGES);
    this.#linear = equation.reactions.isLinear && !equation.matricesChange;
    const { fields, cells, time } = equation.model;
    this.#errorsFade =
      this.#linear &&
      cells.length > 1 &&
      !time.steady &&
      fields.every(({ body, curved, reaction, velocity }) => (body || curved) && !reaction && !velocity);
    this.#slopesAtEnd = this.#linear
      ? []
      : equation.reactions.couplings.map(({ values }) => equation.arena.allocate(values.length));
    this.#magnification = Math.max(
      ...this.#stages.tableau.toEigen.map((row) => Math.abs(dot(row, this.#stages.tableau.nodes))),
    );
  }

  load(state: State): void {
    assign(this.state, state);
    this.#history = { factored: 0, contraction: 1, retrying: true };
  }

  *attempt(step: Step): Task<Attempt> {
    const [history, stages] = [this.#history, this.#stages];
    const before = stages.cost;
    const { known, retrying } = history;
    // Should a user's function throw, the stages are half made.
    [history.known, history.retrying, this.#noise] = [undefined, true, undefined];
    if (!(Math.abs(history.factored / step.duration - 1) < SAME_LENGTH)) history.factored = step.duration;
    stages.predict(
      known && !step.renewed ? { from: +known.accepted, ratio: step.duration / known.duration } : undefined,
    );
    if (!history.linearised || (step.renewed && !this.#linear)) this.#linearise(step);
    let newton = yield* this.#iterate(step);
    if (!newton && !this.#linear && !history.linearised?.atState) {
      this.#linearise(step);
      stages.predict();
      newton = yield* this.#iterate(step);
    }
    const estimate = newton && (yield* this.#estimate(step, newton, retrying));
    if (estimate) history.known = { duration: step.duration, accepted: false };
    const failure = { trial: stages.trial, errors: this.state.map(() => Number.NaN), mostGrowth: 0.3 };
    return { to: step.to, steps: 1, cost: stages.cost - before, estimate: estimate ?? failure };
  }

  #linearise(step: Step): void {
    const time = stageAt(step, 0).time;
    this.#equation.linearise(this.state, time);
    this.#stages.solver.refresh();
    this.#history.linearised = { time, atState: true };
  }

  #allowance(step: Step, share: number, margin: number): number[] {
    const stages = this.#stages;
    const [sizes, changes] = [stages.sizesOf(this.state), stages.sizesOf(stages.changes[RADAU_STAGES - 1])];
    return excusedErrors(step, { sizes, changes, noise: this.#noise }, share, margin);
  }

  /** Solves the stage equations. Undefined if it fails. */
  *#iterate(step: Step): Task<Convergence | undefined> {
    const [history, stages] = [this.#history, this.#stages];
    // Only a linear problem can go on the last step's contraction, and it is trusted a little less each time.
    let contraction = this.#linear ? Math.max(history.contraction, Number.EPSILON) ** 0.8 : 0.5;
    let goals = this.#allowance(step, NEWTON_SHARE, NOISE_MARGIN.newton);
    let previous: number[] | undefined;
    const over = (sizes: number[]) => Math.max(...sizes.map((size, i) => size / goals[i]));
    for (let iteration = 1; iteration <= MOST_ITERATIONS; iteration++) {
      const share = LINEAR_GOAL.share / this.#magnification;
      const sizes = yield* stages.correct(step, history.factored, {
        scales: goals,
        share,
        floor: LINEAR_GOAL.floor,
      });
      goals = this.#allowance(step, NEWTON_SHARE, NOISE_MARGIN.newton);
      let size = over(sizes);
      if (!(size < Infinity)) return undefined;
      if (previous) contraction = size / over(previous);
      history.contraction = previous || this.#linear ? contraction : 0;
      if (size <= 1 || (contraction < 1 && size * contraction <= 1 - contraction))
        return { size, slow: iteration > 2 && contraction > SLOW_CONTRACTION };
      const hopeless = previous && !(size * contraction ** (MOST_ITERATIONS + 1 - iteration) <= 1 - contraction);
      if (hopeless && !this.#noise) {
        this.#noise = yield* stages.measureNoise(step, history.factored, goals);
        goals = this.#allowance(step, NEWTON_SHARE, NOISE_MARGIN.newton);
        size = over(sizes);
        if (size <= 1) return { size, slow: false };
      }
      // The first correction can start a field that was still, and the second is then its first real one.
      if (hopeless && (iteration > 2 || contraction > 2)) return undefined;
      previous = sizes;
    }
    return undefined;
  }

  *#estimate(step: Step, newton: Convergence, retrying: boolean): Task<Estimate | undefined> {
    const [{ factored }, stages] = [this.#history, this.#stages];
    let allowed = this.#allowance(step, 1, NOISE_MARGIN.estimate);
    let errors = yield* stages.estimate(step, factored, allowed);
    const excess = () => Math.max(...errors.map((error, i) => error / allowed[i]));
    let mostGrowth = retrying ? 2 : undefined;
    // A start that jumps makes errors at every scale of a graded grid, and nearly all are gone long before the output.
    if (this.#errorsFade && step.target - step.to > 2 * step.duration)
      errors = yield* stages.fadeEstimate(step.target - step.to, allowed);
    else if (retrying && excess() > 1 && excess() <= MOST_INHERITED) {
      errors = yield* stages.refineEstimate(factored, allowed);
      mostGrowth = 1.5;
    }
    if (excess() > 1 && !this.#noise) {
      this.#noise = yield* stages.measureNoise(step, factored, allowed);
      allowed = this.#allowance(step, 1, NOISE_MARGIN.estimate);
    }
    stages.finish();
    if (excess() <= 1 && !this.#linear && !this.#jacobianHeld(step, newton.size)) return undefined;
    if (newton.slow) mostGrowth = 1;
    return { trial: stages.trial, errors, excused: allowed, mostGrowth };
  }

  /**
   * A Jacobian far stiffer than the true one makes every correction small, so that Newton's method seems to converge
   * where it stands still. So the derivatives are taken again at the step's end, and the last correction judged by them.
   */
  #jacobianHeld(step: Step, lastCorrection: number): boolean {
    const { reactions, arena } = this.#equation;
    const shift = this.#stages.tableau.shifts[0].re / step.duration;
    reactions.differentiate(this.#stages.trial, stageAt(step, 1).time, this.#slopesAtEnd);
    let softening = this.#equation.conduction?.softening(this.#stages.trial, shift) ?? 1;
    for (const [k, { row, column, values }] of reactions.couplings.entries()) {
      const now = this.#slopesAtEnd[k];
      for (let i = 0; row === column && i < values.length; i++) {
        const ratio = (shift + Math.abs(values[i])) / (shift + Math.abs(now[i]));
        if (ratio > softening) softening = ratio;
      }
    }
    softening = arena.partition.max(softening);
    if (softening > 1.1) this.#history.contraction = Math.max(this.#history.contraction, 2 * SERVES_BELOW);
    if (softening < 2 || lastCorrection * softening < 10) return true;
    if (!this.#history.linearised?.atState) this.#history.linearised = undefined;
    return false;
  }

  accept(step: Step): void {
    const history = this.#history;
    assign(this.state, this.#stages.trial);
    history.known = { duration: step.duration, accepted: true };
    history.retrying = false;
    this.#countRounding(step);
    if (this.#linear || !history.linearised) return;
    if (history.contraction < SERVES_BELOW) history.linearised = { ...history.linearised, atState: false };
    else {
      const { time } = stageAt(step, 1);
      this.#equation.lineariseConduction(this.state, time);
      this.#adopt(this.#slopesAtEnd, { time, atState: true });
    }
  }

  #countRounding(step: Step): void {
    const { fields, model } = this.#equation;
    for (const [i, noise] of (this.#noise ?? []).entries()) {
      // The filter divides a steady error in the rate by γ/dt, where the step itself multiplies it by dt.
      const share = (this.#stages.tableau.shifts[0].re * noise) / step.ranges[i];
      this.#roundings[i] = (this.#roundings[i] || 0) + (noise > step.allowed[i] && step.ranges[i] > 0 ? share : 0);
      if (!(this.#roundings[i] > WARNED_ROUNDING)) continue;
      const { name } = model.fields[i];
      const what = `rounding may cost ${name} over ${WARNED_ROUNDING} of its range, as terms far larger than its rate of change cancel`;
      fields[i].space.warnings.add(
        "rounding",
        name,
        `${what}. Write a fast exchange as one product, such as k (b - a), or shorten the time.`,
      );
    }
  }

  #adopt(slopes: State, linearised: NonNullable<History["linearised"]>): void {
    for (const [k, { values }] of this.#equation.reactions.couplings.entries()) values.set(slopes[k]);
    this.#equation.holdFlowAt(linearised.time);
    this.#stages.solver.refresh();
    this.#history.linearised = linearised;
  }

  memo(): RadauMemo {
    const couplings = this.#equation.reactions.couplings.map(({ values }) => values.slice());
    return {
      ...this.#history,
      changes: this.#history.known ? this.#stages.changes.map(copyOf) : [],
      couplings,
      roundings: [...this.#roundings],
      conduction: this.#equation.conductsNonlinearly ? copyOf(this.#equation.conductionSlopes) : undefined,
    };
  }

  *restore({ changes, couplings, roundings, conduction, ...history }: RadauMemo): Task {
    if (conduction) assign(this.#equation.conductionSlopes, conduction);
    this.#roundings = [...roundings];
    this.#history = history;
    for (const [i, change] of changes.entries()) assign(this.#stages.changes[i], change);
    if (history.linearised) this.#adopt(couplings, history.linearised);
    yield;
  }
}
