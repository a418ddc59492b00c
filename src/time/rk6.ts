import { type Arena, demandMemory } from "../engine/arena.js";
import { COEFFICIENTS, STAGES, Sweeper } from "../engine/sweeper.js";
import type { FittedWindow, ForcingMemory } from "../equation/forcing/forcing.js";
import { Forcing } from "../equation/forcing/forcing.js";
import { sourceArrays } from "../equation/forcing/split-drive.js";
import type { FieldSpace } from "../equation/space.js";
import type { Start } from "../equation/start.js";
import { makeStart, withLevel } from "../equation/start.js";
import { SolveError } from "../errors.js";
import { legendrePowers } from "../numerics/legendre.js";
import type { Task } from "../numerics/task.js";
import { AT_REST } from "../numerics/task.js";
import { range } from "../numerics/vectors.js";
import { countPoints } from "../problem/model.js";
import { RK6_REACH } from "../scheme/stability.js";
import { brief } from "../wording.js";
import { longestStep, refuseEndlessRun } from "./cost.js";
import type { Integrator, Resumable, Saved } from "./integrator.js";

/** Points times steps between pauses: a few milliseconds. */
const BATCH_WORK = 1 << 21;
const LONGEST_BATCH = 1024;
const STEPS_BETWEEN_SETTLING = 16;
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

/** A window that is being crossed: what it was fitted from, and how many of its steps are done. */
interface Leg {
  readonly from: number;
  readonly target: number;
  readonly forcing: ForcingMemory;
  done: number;
}

interface Memo {
  readonly shifted: Float64Array | undefined;
  readonly level: number;
  readonly lastEvent: number;
  readonly leg: Leg | undefined;
  readonly forcing: ForcingMemory;
}

export class Taylor implements Integrator, Resumable<Memo> {
  readonly memoKind = "rk6 1";
  readonly name = "rk6";
  time: number;
  steps = 0;
  readonly #system: FieldSpace;
  readonly #start: Start;
  readonly #forcing: Forcing;
  readonly #sweeper: Sweeper;
  readonly #longest: number;
  readonly #work: Float64Array[];
  /** When the data last jumped, and so last stirred up fast modes. */
  #lastEvent: number;
  #leg: Leg | undefined;

  constructor(system: FieldSpace, arena: Arena) {
    const { model } = system;
    demandMemory(8 * countPoints(model.cells) * (3 + sourceArrays(model, COEFFICIENTS)));
    this.#longest = longestStep(model, RK6_REACH / system.radius);
    refuseEndlessRun(model, model.time.end - model.time.start, RK6_REACH / system.radius);
    this.#system = system;
    this.time = this.#lastEvent = model.time.start;
    this.#start = makeStart(system, arena);
    this.#work = range(2).map(() => arena.allocate(this.#start.values.length));
    this.#forcing = new Forcing(system, this.#start, arena, COEFFICIENTS);
    this.#sweeper = new Sweeper(arena, system.operators, this.#forcing.mostLoads);
  }

  scale(): number {
    return this.#forcing.scale;
  }

  /**
   * n equal steps miss a decaying mode by at most 0.15/n⁶, whatever its rate. So an output soon after the start or
   * a jump needs steps shorter than the stable one, unless even the fastest mode hardly moves in a step.
   */
  #stepFor(target: number): number {
    const { radius, model } = this.#system;
    const longest = this.#longest;
    if (model.method.dt !== undefined) return longest;
    const count = (0.15 / model.method.tolerance) ** (1 / 6);
    return Math.min(longest, Math.max((target - this.#lastEvent) / count, 1.5 / count / radius));
  }

  *advance(target: number): Task {
    refuseEndlessRun(this.#system.model, target - this.time, RK6_REACH / this.#system.radius);
    while (this.time < target) {
      // A window that was left half way is fitted again, and taken up at the same step.
      if (this.#leg?.target !== target) this.#leg = { from: this.time, target, done: 0, forcing: this.#forcing.memory };
      const leg = this.#leg;
      this.#forcing.memory = leg.forcing;
      yield* this.#cross(yield* this.#forcing.next(leg.from, target), leg, this.#stepFor(target));
    }
  }

  memo(): Memo {
    const { values, level } = this.#start;
    return {
      shifted: level === 0 ? undefined : values.slice(),
      level,
      lastEvent: this.#lastEvent,
      leg: this.#leg && { ...this.#leg },
      forcing: this.#forcing.memory,
    };
  }

  *restore({ time, steps, fields }: Saved, memo: Memo | undefined): Task {
    const { values, level } = this.#start;
    values.set((memo?.level === level && memo.shifted) || withLevel(fields[0], -level));
    [this.time, this.steps, this.#lastEvent, this.#leg] = [time, steps, memo?.lastEvent ?? time, memo?.leg];
    if (memo) this.#forcing.memory = memo.forcing;
    yield;
  }

  *#cross({ from, to, loads, endsAtEvent }: FittedWindow, leg: Leg, longest: number): Task {
    const { values } = this.#start;
    const steps = Math.max(1, Math.ceil(((to - from) / longest) * (1 - 1e-12)));
    const dt = (to - from) / steps;
    this.#sweeper.scaleStages(range(STAGES).map((stage) => dt / (STAGES - stage)));
    this.#sweeper.setLoads(loads, ({ series }, out) => stagePolynomials(series, steps, dt, out));
    const batch = Math.min(LONGEST_BATCH, Math.ceil(BATCH_WORK / values.length));
    for (let { done } = leg; done < steps; ) {
      const count = Math.min(batch, steps - done);
      this.#sweeper.rk6(values, this.#work, done - steps / 2, count);
      done += count;
      leg.done = done;
      if (done === steps) this.#leg = undefined;
      if (done === steps && endsAtEvent) this.#lastEvent = to;
      this.steps += count;
      this.time = done === steps ? to : from + done * dt;
      const due = done === steps || done % STEPS_BETWEEN_SETTLING < count;
      if (due && !this.#sweeper.flushTiny(values)) {
        throw new SolveError(`the solution overflowed by t = ${brief(this.time, 6)}. Change the units.`, {
          time: this.time,
        });
      }
      yield AT_REST;
    }
  }

  read(): Float64Array {
    return withLevel(this.#start.values, this.#start.level);
  }
}
