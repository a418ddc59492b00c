import { largestOver } from "../../engine/partition.js";
import { refuseImbalance } from "../../equation/balance.js";
import type { Equation } from "../../equation/equation.js";
import type { State } from "../../equation/state.js";
import { assign, copyOf } from "../../equation/state.js";
import { ProblemError, SolveError } from "../../errors.js";
import { Newton } from "../../linear/newton.js";
import type { Task } from "../../numerics/task.js";
import { integrate } from "../../scheme/conserved-sum.js";
import { brief } from "../../wording.js";
import { SMOOTH_THE_SWITCH } from "../chatter.js";
import type { Attempt, Stepper, Traits } from "../stepper.js";

/** A steady state, as one step without end. If Newton's method fails from the first guess, it marches towards one and tries again. */
export class Steady implements Stepper<undefined> {
  readonly name = "steady";
  readonly traits: Traits = { stableStep: Infinity, longestWindow: Infinity, quick: false };
  readonly state: State;
  readonly #equation: Equation;

  constructor(equation: Equation) {
    this.state = equation.start;
    this.#equation = equation;
    for (const { space, start } of equation.fields) {
      const { reaction, velocity, varying } = space.model.field;
      if (!reaction && !velocity && !varying && space.radius > 0) refuseImbalance(space, start.drives);
    }
  }

  *attempt(): Task<Attempt> {
    const newton = new Newton(this.#equation);
    const guess = copyOf(this.state);
    if (!(yield* newton.iterate())) {
      const residual = Math.max(...newton.rates().map((rates) => largestOver(this.#equation.arena.partition, rates)));
      assign(this.state, guess);
      if (!((yield* newton.march()) && (yield* newton.iterate()))) {
        const [jumping] = this.#equation.model.fields.flatMap(({ reaction }) =>
          reaction?.expression && this.#equation.reactions.jumpingPaths.includes(reaction.path) ? reaction.path : [],
        );
        const advice = jumping
          ? `${jumping} jumps as a field crosses a value, so there may be no steady state. ${SMOOTH_THE_SWITCH}`
          : "There may be no steady state. Otherwise give a closer initial guess, or run to a long time.";
        throw new SolveError(
          `Newton's method did not converge: the largest residual stays at ${brief(residual)}. ${advice}`,
          { residual },
        );
      }
    }
    for (const field of this.state.keys()) this.#refuseDrift(field, newton);
    return { to: Infinity, steps: newton.steps };
  }

  /** A field that nothing holds keeps its first guess's heat, and was solved but for a uniform drift. That must be nil. */
  #refuseDrift(field: number, newton: Newton): void {
    const { space, medium, floats, diffusion } = this.#equation.fields[field];
    const { grid, model, partition } = space;
    const { name, reaction, velocity, varying } = model.field;
    if (!floats || reaction || !(velocity || varying || space.radius === 0)) return;
    const heat = (values: Float64Array) =>
      integrate(
        grid,
        model.method.c,
        values.map((value, i) => value * (medium?.capacity[i] ?? 1)),
        partition,
      );
    const net = heat(newton.rates()[field]);
    const [zeros, driven] = this.#equation.workspace(2).map((arrays) => arrays.map((values) => values.fill(0)));
    diffusion.addRate(zeros, driven, [[0, 1]]);
    const gross = heat(driven[field].map(Math.abs));
    if (!(Math.abs(net) > 1e-6 * gross && gross > 0)) return;
    const reason = `no steady state exists: nothing fixes the level of ${name}, and it gains a net ${brief(net)} per unit time.`;
    throw new ProblemError(
      "time",
      `${reason} Balance the source and fluxes, or give a wall a value. If they do balance, use more cells.`,
    );
  }

  accept(): void {}

  load(state: State): void {
    assign(this.state, state);
  }

  memo(): undefined {}

  *restore(): Task {
    yield;
  }
}
