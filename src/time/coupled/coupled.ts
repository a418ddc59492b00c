import type { Arena } from "../../engine/arena.js";
import type { FieldSpace } from "../../equation/space.js";
import { SolveError } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import type { Task } from "../../numerics/task.js";
import { AT_REST } from "../../numerics/task.js";
import { largestMagnitude } from "../../numerics/vectors.js";
import type { Window } from "../../numerics/window.js";
import { resolution } from "../../numerics/window.js";
import { countPoints, type Model } from "../../problem/model.js";
import { brief } from "../../wording.js";
import { coupledCosts, longestStep, refuseEndlessRun, whyNotExponential } from "../cost.js";
import type { Integrator, Resumable, Saved } from "../integrator.js";
import { BUTCHER_ARRAYS, Butcher } from "./butcher.js";
import { COLLOCATION_ARRAYS, Collocation } from "./collocation.js";
import { Dynamics } from "./dynamics.js";
import type { Fit } from "./member.js";
import { assign, type Stepper, type StepperMemo } from "./stepper.js";

/** A function reaction is sampled at least this many steps to a run, so that a pulse 1/1000 of it wide is seen. */
const FUNCTION_STEPS = 400;
/** Errors below this share of the largest field pass. The far end of a chain starts as t^n, which no step follows from zero. */
const TRACE = 1e-22;
const STEPS_BETWEEN_SETTLING = 16;
const REVIEW_EVERY = 20_000;
/** Points times steps between pauses. */
const BATCH_WORK = 1 << 16;
/** The exponential method is worth starting if RK6 would cost this many of its steps. */
const LEAST_EXPONENTIAL_STEPS = 60;

interface Memo {
  readonly name: Stepper["name"];
  readonly stepper: StepperMemo;
  readonly fits: readonly (Fit | undefined)[];
  readonly extents: [number, number][];
  readonly guesses: number[];
  readonly step: number;
  readonly renewed: boolean;
  readonly recentSteps: number[];
}

/** Steps a coupled problem, with its error held to the tolerance. */
export class Coupled implements Integrator, Resumable<Memo> {
  readonly memoKind = "coupled 1";
  time: number;
  steps = 0;
  readonly #model: Model;
  readonly #dynamics: Dynamics;
  /** Each field's least and greatest value so far. */
  readonly #extents: [number, number][];
  /** A first idea of the range of a field that has none yet. */
  readonly #guesses: number[];
  /** The step below which RK6 is cheaper than the exponential method. */
  readonly #breakEven: number;
  #stepper: Stepper;
  #step: number;
  #renewed = true;
  #recentSteps: number[] = [];
  #reviewedAt: number;

  constructor(systems: readonly FieldSpace[], arena: Arena) {
    const { model } = systems[0];
    const { integrator, dt } = model.method;
    const duration = model.time.end - model.time.start;
    const obstacle = systems.map(whyNotExponential).find(Boolean);
    const { rk6Rate, exponentialStep, stableStep } = coupledCosts(systems);
    this.#breakEven = exponentialStep / rk6Rate;
    const steps = Math.max(LEAST_EXPONENTIAL_STEPS + model.time.outputs.length, duration / (dt ?? Infinity));
    const pays = (dt ?? 0) > stableStep || steps * this.#breakEven < duration;
    const exponential = integrator === "auto" ? !obstacle && pays : integrator === "exponential";

    this.#model = model;
    this.#dynamics = new Dynamics(systems, arena, exponential ? COLLOCATION_ARRAYS + 1 : BUTCHER_ARRAYS);
    this.#stepper = exponential ? new Collocation(this.#dynamics, arena) : new Butcher(this.#dynamics);
    this.#refuseEndlessRun(duration);
    this.time = this.#reviewedAt = model.time.start;
    this.#step = dt ?? (duration / 100 || Infinity);
    this.#extents = this.#dynamics.members.map((member) => member.settle(member.start.values));
    this.#guesses = systems.map(() => 0);
  }

  get name(): Integrator["name"] {
    return this.#stepper.name;
  }

  #refuseEndlessRun(duration: number): void {
    longestStep(this.#model, this.#stepper.longest);
    refuseEndlessRun(this.#model, duration, this.#stepper.longest);
  }

  scale(field: number): number {
    const [low, high] = this.#extents[field];
    return Math.max(high - low, this.#dynamics.members[field].forcing.scale * 1e-3, this.#guesses[field]);
  }

  #allowedErrors(): number[] {
    const sizes = this.#extents.map(([low, high]) => Math.max(-low, high));
    const floor = Math.max(1e-270, TRACE * Math.max(...sizes));
    return sizes.map(
      (size, field) => this.#model.method.tolerance * this.scale(field) + 8 * Number.EPSILON * size + floor,
    );
  }

  #widenExtents(): void {
    for (const [i, member] of this.#dynamics.members.entries()) {
      const [low, high] = member.settle(this.#stepper.state[i]);
      this.#extents[i] = [Math.min(low, this.#extents[i][0]), Math.max(high, this.#extents[i][1])];
    }
  }

  /** The next step to try, and whether the data may jump at its end. */
  *#nextStep(target: number): Task<Window & { stops: boolean }> {
    const { members, reactions } = this.#dynamics;
    const { dt = Infinity } = this.#model.method;
    const from = this.time;
    let limit = target;
    for (const member of members) limit = Math.min(limit, (yield* member.cover(from, target)).to);
    const watchful =
      reactions.hasFunctions && dt === Infinity
        ? (Math.max(target, this.#model.time.end) - this.#model.time.start) / FUNCTION_STEPS
        : dt;
    const count = Math.ceil(((limit - from) / Math.min(this.#step, watchful, this.#stepper.longest)) * (1 - 1e-9));
    let to =
      count > 1 ? Math.min(limit, from + Math.max((limit - from) / count, resolution({ from, to: from }))) : limit;
    for (const events of reactions.events) {
      const event = events.firstSwitch({ from, to }) ?? events.pulsesBetween(from, to)[0];
      if (event !== undefined) to = limit = event;
    }
    return { from, to, stops: to === limit };
  }

  *advance(target: number): Task {
    this.#refuseEndlessRun(target - this.time);
    const batch = Math.ceil(BATCH_WORK / countPoints(this.#model.cells));
    for (let attempts = 1; this.time < target; attempts++) {
      const step = yield* this.#nextStep(target);
      const width = step.to - step.from;
      const errors = yield* this.#stepper.attempt(step, this.#allowedErrors(), this.#renewed);
      this.#renewed = false;
      let excess = this.#excess(errors);
      if (!(excess <= 1)) {
        this.#widenExtents();
        this.#guessRanges(errors);
        excess = this.#excess(errors);
      }
      const factor = 0.85 * excess ** (-1 / this.#stepper.estimateOrder);
      if (excess <= 1) {
        this.#stepper.accept();
        this.time = step.to;
        this.#renewed = step.stops;
        // A step cut short by an output or an event says nothing against the length that was in use.
        this.#step = Math.max(width * Math.min(factor, this.name === "rk6" ? 4 : 2.5), step.stops ? this.#step : 0);
        this.#afterStep(target);
      } else {
        this.#step = width * Math.max(0.1, Math.min(0.8, factor || 0));
        if (width <= 2 * resolution(step) || width < 1e-280) throw this.#breakdown(errors);
      }
      if (attempts % batch === 0 || this.time === target || this.name === "exponential") yield AT_REST;
    }
  }

  #excess(errors: readonly number[]): number {
    const allowed = this.#allowedErrors();
    return Math.max(...errors.map((error, field) => error / allowed[field]));
  }

  /** A field that starts flat has no range to measure its error against, until a step has shown how it moves. */
  #guessRanges(errors: readonly number[]): void {
    const { state, trial } = this.#stepper;
    for (const [field, [low, high]] of this.#extents.entries()) {
      if (high > low || this.#guesses[field] > 0) continue;
      const moved = largestMagnitude(trial[field].map((value, i) => value - state[field][i]));
      // A step that has run away, with an error as large as its change, shows nothing.
      if (errors[field] < moved / 100 || this.#step < 1e-6 * (this.#model.time.end - this.#model.time.start))
        this.#guesses[field] = moved || 0;
    }
  }

  #afterStep(target: number): void {
    if (++this.steps % STEPS_BETWEEN_SETTLING === 0 || this.name === "exponential") this.#widenExtents();
    if (this.name === "exponential" && this.#model.method.integrator === "auto") this.#considerRk6(target);
    if (this.steps % (this.name === "rk6" ? REVIEW_EVERY : REVIEW_EVERY / 20) !== 0) return;
    const needed =
      ((this.name === "rk6" ? REVIEW_EVERY : REVIEW_EVERY / 20) * (target - this.time)) /
      (this.time - this.#reviewedAt);
    this.#reviewedAt = this.time;
    if (needed <= Math.min(LIMITS.steps, LIMITS.pointSteps / countPoints(this.#model.cells))) return;
    const cause = "A reaction is too stiff, jumps as a field crosses a value, or is about to blow up";
    throw new SolveError(
      `steps have shrunk to ${brief(this.#step, 2)} by t = ${brief(this.time, 6)}, so the run would not end. ${cause}: soften it, or shorten the time.`,
      { time: this.time },
    );
  }

  /** Steps grow quickly after a rough start. If they have stopped growing while still short, the reaction sets the pace. */
  #considerRk6(target: number): void {
    this.#recentSteps = [...this.#recentSteps.slice(-11), this.#step];
    const stalled = this.#recentSteps.length === 12 && this.#step < 2 * this.#recentSteps[0];
    const stable = Math.min(...this.#dynamics.members.map(({ stableStep }) => stableStep));
    const affordable = (target - this.time) / stable < LIMITS.steps / 10 && (this.#model.method.dt ?? 0) <= stable;
    if (!stalled || !affordable || Math.max(...this.#recentSteps) > this.#breakEven / 2) return;
    this.#stepper = new Butcher(this.#dynamics);
    this.#renewed = true;
  }

  #breakdown(errors: readonly number[]): SolveError {
    const allowed = this.#allowedErrors();
    const field = errors.findIndex((error, i) => !(error <= allowed[i]));
    const { name } = this.#model.fields[field];
    const size = largestMagnitude(this.#stepper.state[field]);
    const what = `the solution blows up, or its source stops being finite, near t = ${brief(this.time, 9)}, where |${name}| reaches ${brief(size)}.`;
    return new SolveError(`${what} Check the source's sign and where it is defined, or end the run earlier.`, {
      time: this.time,
    });
  }

  memo(): Memo {
    return {
      name: this.#stepper.name,
      stepper: this.#stepper.memo(),
      fits: this.#dynamics.members.map(({ lastFit }) => lastFit),
      extents: [...this.#extents],
      guesses: [...this.#guesses],
      step: this.#step,
      renewed: this.#renewed,
      recentSteps: this.#recentSteps,
    };
  }

  *restore({ time, steps, fields }: Saved, memo: Memo | undefined): Task {
    assign(this.#dynamics.state, fields);
    [this.time, this.#reviewedAt, this.steps] = [time, time, steps];
    if (!memo) return this.#widenExtents();
    if (memo.name === "rk6" && this.name !== "rk6") this.#stepper = new Butcher(this.#dynamics);
    if (memo.name === this.name) yield* this.#stepper.restore(memo.stepper);
    for (const [i, member] of this.#dynamics.members.entries()) {
      const fit = memo.fits[i];
      [this.#extents[i], this.#guesses[i]] = [memo.extents[i], memo.guesses[i]];
      if (fit) member.forcing.memory = fit.forcing;
      if (fit) yield* member.cover(fit.time, fit.limit);
    }
    [this.#step, this.#renewed, this.#recentSteps] = [memo.step, memo.renewed, memo.recentSteps];
  }

  read(field: number): Float64Array {
    return this.#stepper.state[field].slice();
  }
}
