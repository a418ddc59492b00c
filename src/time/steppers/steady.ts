import { refuseImbalance } from "../../equation/balance.js";
import type { Equation } from "../../equation/equation.js";
import type { State } from "../../equation/state.js";
import { assign, copyOf } from "../../equation/state.js";
import { ProblemError, SolveError } from "../../errors.js";
import { gmres, norm } from "../../linear/gmres.js";
import { Linearised } from "../../linear/linearised.js";
import type { Task } from "../../numerics/task.js";
import { extent, largestMagnitude } from "../../numerics/vectors.js";
import { integrate } from "../../scheme/conserved-sum.js";
import { brief } from "../../wording.js";
import type { Attempt, Stepper, Traits } from "../stepper.js";

const MOST_STEPS = { newton: 50, march: 150 };
const SHORTEST_SHARE = 2 ** -30;
const NOISE_MARGIN = 3;
/** Rounding beyond this share of a field means that the source jumps, and not that the solve is done. */
const LARGEST_NOISE = 1e-6;
/** The change in a field that one step of the march may make, as a share of its size. */
const MARCH_CHANGE = 0.3;

/** A steady state by Newton's method. If that fails from the first guess, it marches in time towards one and tries again. */
export class Newton implements Stepper<undefined> {
  readonly name = "steady";
  readonly traits: Traits = { stableStep: Infinity, longestWindow: Infinity, quick: false };
  readonly state: State;
  #steps = 0;
  readonly #equation: Equation;

  constructor(equation: Equation) {
    this.#equation = equation;
    this.state = equation.start;
    for (const { space, start } of this.#equation.fields) {
      const { reaction, velocity, varying } = space.model.field;
      if (!reaction && !velocity && !varying && space.radius > 0) refuseImbalance(space, start.drives);
    }
  }

  load(state: State): void {
    assign(this.state, state);
  }

  accept(): void {}

  memo(): undefined {}

  *restore(): Task {
    yield;
  }

  *attempt(): Task<Attempt> {
    const equations = yield* Linearised.build(this.#equation);
    const guess = copyOf(this.state);
    if (!(yield* this.#iterate(equations))) {
      yield* equations.residual();
      const residual = Math.max(...equations.rates.map(largestMagnitude));
      assign(this.state, guess);
      if (!((yield* this.#march(equations)) && (yield* this.#iterate(equations)))) {
        const advice = "There may be no steady state. Otherwise give a closer initial guess, or run to a long time.";
        throw new SolveError(
          `Newton's method did not converge: the largest residual stays at ${brief(residual)}. ${advice}`,
          { residual },
        );
      }
    }
    yield* equations.residual();
    for (const [field, free] of equations.free.entries()) if (free) this.#restoreLevel(field, guess[field], equations);
    return { to: Infinity, steps: this.#steps };
  }

  /** How much of a residual is rounding: its change when each value moves by an ulp or so. */
  *#measureNoise(equations: Linearised, from: State, residual: Float64Array): Task<number> {
    let noise = 0;
    for (const seed of [1, 2, 3]) {
      const jitter = residual.map((_, i) => Math.sin(seed * i * i + seed));
      for (const [field, values] of this.state.entries()) {
        for (let i = 0; i < values.length; i++) values[i] = from[field][i] * (1 + 2 * Number.EPSILON * jitter[i]);
      }
      noise = Math.max(noise, norm((yield* equations.residual()).map((value, i) => value - residual[i])) || 0);
    }
    equations.move(from, residual, 0);
    return noise;
  }

  *#iterate(equations: Linearised): Task<boolean> {
    const { tolerance } = this.#equation.fields[0].space.model.method;
    for (let step = 0; step < MOST_STEPS.newton; step++, this.#steps++) {
      equations.prepare(0);
      const [from, residual] = [copyOf(this.state), yield* equations.residual()];
      const before = norm(residual);
      if (!(before < Infinity)) return false;
      // Where reactions conserve a total the Jacobian is singular, and a step fitted to rounding would change that total.
      const floor = NOISE_MARGIN * (yield* this.#measureNoise(equations, from, residual));
      if (before <= 2 * floor && largestMagnitude(residual) < LARGEST_NOISE) return true;
      const { x, left } = yield* gmres(
        (vector) => equations.multiply(vector),
        residual,
        Math.min(0.5, Math.max(1e-5, floor / before)),
      );
      const spreads = from.map((values, i) => {
        const [low, high] = extent(values);
        return (high - low) / equations.scales[i];
      });
      // An unsolved linear space can give a small step with no small error behind it.
      const converged = left <= 0.5 && largestMagnitude(x) <= Math.max(1e-15, tolerance * Math.min(...spreads));
      for (let share = 1; ; share /= 2) {
        if (share < SHORTEST_SHARE) return false;
        equations.move(from, x, share);
        const after = norm(yield* equations.residual());
        if (converged && after < Infinity) return true;
        if (after < (1 - 1e-4 * share) * before) break;
      }
    }
    return false;
  }

  /** Backward Euler steps, each as long as keeps its change moderate. True once they hardly change the fields. */
  *#march(equations: Linearised): Task<boolean> {
    equations.prepare(0);
    yield* equations.residual();
    let inertia =
      Math.max(...equations.rates.map((rates, i) => largestMagnitude(rates) / equations.scales[i])) / MARCH_CHANGE;
    let [largest, sinceRetreat] = [0, 0];
    for (let step = 0; step < MOST_STEPS.march && inertia < Infinity; step++, this.#steps++) {
      equations.prepare(inertia);
      const from = copyOf(this.state);
      const { x } = yield* gmres((vector) => equations.multiply(vector), yield* equations.residual(), 1e-3);
      const change = largestMagnitude(x);
      equations.move(from, x, 1);
      if (change < 2 * MARCH_CHANGE && norm(yield* equations.residual()) < Infinity) {
        largest = Math.max(largest, change);
        if (change < 1e-3 * largest && ++sinceRetreat > 5) return true;
        inertia *= Math.max(0.25, change / MARCH_CHANGE);
      } else {
        equations.move(from, x.fill(0), 0);
        [inertia, sinceRetreat] = [4 * inertia, 0];
      }
    }
    return false;
  }

  /** A field that nothing holds was solved but for a uniform drift. That must be nil, and it keeps its first guess's heat. */
  #restoreLevel(field: number, guess: Float64Array, equations: Linearised): void {
    const { space, medium } = this.#equation.fields[field];
    const { grid, model } = space;
    const { name, velocity, varying } = model.field;
    const values = this.state[field];
    const heat = (of: (point: number) => number) =>
      integrate(
        grid,
        model.method.c,
        values.map((_, i) => of(i) * (medium?.capacity[i] ?? 1)),
        space.partition,
      );
    if (velocity || varying || space.radius === 0) {
      const driven = equations.rates[field].slice();
      equations.rates[field].fill(0);
      this.#equation.fields[field].diffusion.addRate(this.state.with(field, this.#zeros(field)), equations.rates, [
        [0, 1],
      ]);
      const [net, gross] = [heat((i) => driven[i]), heat((i) => Math.abs(equations.rates[field][i]))];
      if (Math.abs(net) > 1e-6 * gross && gross > 0) {
        const reason = `no steady state exists: nothing fixes the level of ${name}, and it gains a net ${brief(net)} per unit time.`;
        throw new ProblemError(
          "time",
          `${reason} Balance the source and fluxes, or give a wall a value. If they do balance, use more cells.`,
        );
      }
    }
    const shift = heat((i) => guess[i] - values[i]) / heat(() => 1);
    for (let i = 0; i < values.length; i++) values[i] += shift;
  }

  #zeros(field: number): Float64Array {
    return this.#equation.workspace(2)[1][field].fill(0);
  }
}
