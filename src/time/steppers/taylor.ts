import { COEFFICIENTS, STAGES } from "../../engine/constants.js";
import { Sweeper } from "../../engine/sweeper.js";
import type { Equation } from "../../equation/equation.js";
import type { FittedWindow } from "../../equation/forcing/forcing.js";
import { busiestPoints } from "../../equation/space.js";
import type { State } from "../../equation/state.js";
import { assign } from "../../equation/state.js";
import { SolveError } from "../../errors.js";
import { legendrePowers } from "../../numerics/legendre.js";
import { countParts } from "../../numerics/step-size.js";
import type { Task } from "../../numerics/task.js";
import { range } from "../../numerics/vectors.js";
import { sweptAxis } from "../../scheme/operator.js";
import { RK6_REACH } from "../../scheme/stability.js";
import { brief } from "../../wording.js";
import type { Attempt, Step, Stepper, Traits } from "../stepper.js";

/** Points times steps between pauses: a few milliseconds. */
const BATCH_WORK = 1 << 21;
const LONGEST_BATCH = 1024;
const STEPS_BETWEEN_FLUSHES = 16;
const FACTORIALS = [1, 1, 2, 6, 24, 120, 720];

/**
 * Stage j of Horner's rule adds dt Σ (j-1)!/(j+m)! dt^m f⁽ᵐ⁾, for m up to 6 - j. With that forcing a step is the
 * solution's own Taylor polynomial, so moving wall data costs no order, as sampling it at stage times would.
 * The result is a polynomial in the step's number, counted from the middle of the window.
 */
function stagePolynomials(series: ArrayLike<number>, steps: number, dt: number, out: Float64Array): void {
  const powers = legendrePowers(COEFFICIENTS);
  for (let power = 0; power < series.length; power++) {
    let coefficient = 0;
    for (let k = power; k < series.length; k++) coefficient += series[k] * powers[k][power];
    coefficient *= dt * (2 / steps) ** power * FACTORIALS[power];
    for (let stage = 0; stage < STAGES; stage++) {
      const j = STAGES - stage;
      for (let m = 0; m <= Math.min(stage, power); m++) {
        out[stage * COEFFICIENTS + power - m] +=
          (coefficient * FACTORIALS[j - 1]) / (FACTORIALS[j + m] * FACTORIALS[power - m]);
      }
    }
  }
}

export interface TaylorMemo {
  /** The solution less its level, as adding the level rounds it. */
  readonly shifted: Float64Array | undefined;
  readonly level: number;
  readonly lastEvent: number;
  readonly done: number;
}

export const TAYLOR_ARRAYS = 2;

/** RK6 for plain diffusion, where a step is the solution's Taylor polynomial. One attempt is a batch of equal steps. */
export class Taylor implements Stepper<TaylorMemo> {
  readonly name = "rk6";
  readonly traits: Traits;
  readonly state: State;
  readonly #equation: Equation;
  readonly #sweeper: Sweeper;
  readonly #longest: number;
  readonly #work: Float64Array[];
  /** When the data last jumped, and so last stirred up fast modes. */
  #lastEvent: number;
  /** The window whose loads the sweeper has, and how many of its steps are done. */
  #window: FittedWindow | undefined;
  #done = 0;

  constructor(equation: Equation) {
    const {
      model,
      arena,
      fields: [{ space, data }],
    } = equation;
    this.traits = { stableStep: RK6_REACH / space.radius, longestWindow: Infinity, quick: false };
    this.state = equation.start;
    this.#equation = equation;
    this.#longest = model.method.dt ?? this.traits.stableStep;
    this.#lastEvent = model.time.start;
    this.#work = equation.workspace(TAYLOR_ARRAYS).map(([values]) => values);
    this.#sweeper = new Sweeper(
      arena,
      space.operators.map((operator) => sweptAxis(operator)),
      data.forcing.mostLoads,
    );
  }

  /**
   * n equal steps miss a decaying mode by at most 0.15/n⁶, whatever its rate. So an output soon after the start or
   * a jump needs steps shorter than the stable one, unless even the fastest mode hardly moves in a step.
   */
  #stepFor(target: number): number {
    const { radius, model } = this.#equation.fields[0].space;
    if (model.method.dt !== undefined) return this.#longest;
    const count = (0.15 / model.method.tolerance) ** (1 / 6);
    return Math.min(this.#longest, Math.max((target - this.#lastEvent) / count, 1.5 / count / radius));
  }

  *attempt(step: Step): Task<Attempt> {
    const { window } = this.#equation.fields[0].data;
    const { from, to } = window;
    const [values] = this.state;
    const steps = countParts(to - from, this.#stepFor(step.target));
    const dt = (to - from) / steps;
    if (window !== this.#window) {
      this.#window = window;
      this.#sweeper.scaleStages(range(STAGES).map((stage) => dt / (STAGES - stage)));
      this.#sweeper.setLoads(window.loads, ({ series }, out) => stagePolynomials(series, steps, dt, out));
    }
    const before = step.from === from ? 0 : this.#done;
    const count = Math.min(
      LONGEST_BATCH,
      Math.ceil(BATCH_WORK / busiestPoints(this.#equation.fields[0].space)),
      steps - before,
    );
    this.#sweeper.taylorSteps(values, this.#work, before - steps / 2, count);
    this.#done = before + count;
    const finished = this.#done === steps;
    if (finished && window.endsAtEvent) this.#lastEvent = to;
    const time = finished ? to : from + this.#done * dt;
    if ((finished || this.#done % STEPS_BETWEEN_FLUSHES < count) && !this.#equation.arena.vectors.flushTiny(values)) {
      throw new SolveError(`the solution overflowed by t = ${brief(time, 6)}. Change the units.`, { time });
    }
    return { to: time, steps: count };
  }

  get spare(): Float64Array {
    return this.#work[0];
  }

  accept(): void {}

  load(state: State, time: number): void {
    assign(this.state, state);
    this.#lastEvent = time;
  }

  memo(): TaylorMemo {
    const { level } = this.#equation.fields[0].start;
    const shifted = level === 0 ? undefined : this.state[0].slice();
    return { shifted, level, lastEvent: this.#lastEvent, done: this.#done };
  }

  *restore({ shifted, level, lastEvent, done }: TaylorMemo): Task {
    if (shifted && level === this.#equation.fields[0].start.level) this.state[0].set(shifted);
    [this.#lastEvent, this.#done] = [lastEvent, done];
    yield;
  }
}
