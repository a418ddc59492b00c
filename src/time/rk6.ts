import { type Arena, demandMemory } from "../engine/arena.js";
import { COEFFICIENTS, STAGES, Sweeper } from "../engine/sweeper.js";
import { ProblemError, SolveError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { countPoints } from "../problem/model.js";
import { RK6_REACH } from "../scheme/stability.js";
import { range } from "../scheme/weights.js";
import { brief } from "../wording.js";
import { Forcing, type Piece, sourceArrays } from "./forcing.js";
import type { Integrator, Task } from "./integrator.js";
import { legendrePowers } from "./legendre.js";
import { makeStart, type Start, type System } from "./system.js";

/** Points times steps between pauses: a few milliseconds. */
const BATCH_WORK = 1 << 21;
const LONGEST_BATCH = 1024;
const STEPS_BETWEEN_SETTLING = 16;
const FACTORIALS = [1, 1, 2, 6, 24, 120, 720];

/** The longest step: the user's, if it is stable. */
export function longestStep({ model, radius }: System): number {
  const stable = RK6_REACH / radius;
  const { dt = stable } = model.method;
  if (dt <= stable * (1 + 1e-9)) return dt;
  const advice = `Use at most ${brief(stable * 0.995)}, or leave dt out to have it chosen.`;
  throw new ProblemError("method.dt", `${dt} is beyond the stable step of RK6 on this grid. ${advice}`);
}

export function refuseEndlessRun(system: System, duration: number): void {
  const steps = duration / longestStep(system);
  const limit = Math.min(LIMITS.steps, LIMITS.pointSteps / countPoints(system.model.cells));
  if (steps <= limit) return;
  const stepIsTheCause = (duration * system.radius) / RK6_REACH <= limit;
  const advice = stepIsTheCause ? "Raise dt, or leave it out." : "Shorten the time, or use fewer cells.";
  const reason = `RK6 would need ${brief(steps)} steps, and the limit on this grid is ${brief(limit)}.`;
  throw new ProblemError(stepIsTheCause ? "method.dt" : "time", `${reason} ${advice}`);
}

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

export class Rk6 implements Integrator {
  readonly name = "rk6";
  time: number;
  steps = 0;
  readonly #system: System;
  readonly #start: Start;
  readonly #forcing: Forcing;
  readonly #sweeper: Sweeper;
  readonly #work: Float64Array[];
  /** When the data last jumped, and so last stirred up fast modes. */
  #lastEvent: number;

  constructor(system: System, arena: Arena) {
    const { model } = system;
    demandMemory(8 * countPoints(model.cells) * (3 + sourceArrays(model, COEFFICIENTS)));
    refuseEndlessRun(system, model.time.end - model.time.start);
    this.#system = system;
    this.time = this.#lastEvent = model.time.start;
    this.#start = makeStart(system, arena);
    this.#work = range(2).map(() => arena.allocate(this.#start.values.length));
    this.#forcing = new Forcing(model, this.#start.drives, arena, COEFFICIENTS, this.#start.range);
    this.#sweeper = new Sweeper(arena, system.operators, this.#forcing.mostTerms);
  }

  get warnings(): Iterable<string> {
    return this.#forcing.warnings;
  }

  /**
   * n equal steps miss a decaying mode by at most 0.15/n⁶, whatever its rate. So an output soon after the start or
   * a jump needs steps shorter than the stable one, unless even the fastest mode hardly moves in a step.
   */
  #stepFor(target: number): number {
    const { radius, model } = this.#system;
    const longest = longestStep(this.#system);
    if (model.method.dt !== undefined) return longest;
    const count = (0.15 / model.method.tolerance) ** (1 / 6);
    return Math.min(longest, Math.max((target - this.#lastEvent) / count, 1.5 / count / radius));
  }

  *advance(target: number): Task {
    refuseEndlessRun(this.#system, target - this.time);
    while (this.time < target) {
      const piece = yield* this.#forcing.next(this.time, target);
      yield* this.#cross(piece, this.#stepFor(target));
      if (piece.endsAtEvent) this.#lastEvent = piece.to;
    }
  }

  *#cross({ from, to, terms }: Piece, longest: number): Task {
    const { values } = this.#start;
    const steps = Math.max(1, Math.ceil(((to - from) / longest) * (1 - 1e-12)));
    const dt = (to - from) / steps;
    this.#sweeper.scaleStages(range(STAGES).map((stage) => dt / (STAGES - stage)));
    this.#sweeper.setLoads(terms, ({ series }, out) => stagePolynomials(series, steps, dt, out));
    const batch = Math.min(LONGEST_BATCH, Math.ceil(BATCH_WORK / values.length));
    for (let done = 0; done < steps; ) {
      const count = Math.min(batch, steps - done);
      this.#sweeper.rk6(values, this.#work, done - steps / 2, count);
      done += count;
      this.steps += count;
      this.time = done === steps ? to : from + done * dt;
      const due = done === steps || done % STEPS_BETWEEN_SETTLING < count;
      if (due && !this.#sweeper.settle(values)) {
        throw new SolveError(`the solution overflowed by t = ${brief(this.time, 6)}. Change the units.`, this.time);
      }
      yield;
    }
  }

  read(): Float64Array {
    const { values, level } = this.#start;
    const raw = values.slice();
    if (level !== 0) for (let i = 0; i < raw.length; i++) raw[i] += level;
    return raw;
  }
}
